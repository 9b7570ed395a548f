//go:build postgres

package postgres

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var binary string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "pdq-postgres")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	binary = filepath.Join(folder, "pdq")
	if out, err := exec.Command("go", "build", "-o", binary, "../../cmd/pdq").CombinedOutput(); err != nil {
		panic(string(out))
	}
	m.Run()
}

func command(t *testing.T, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Env = append(os.Environ(), "XDG_CONFIG_HOME="+filepath.Dir(binary), "HOME="+filepath.Dir(binary), "LC_ALL=C.UTF-8", "TZ=Asia/Tokyo")
	return cmd
}

// try returns a program's stdout and stderr.
func try(t *testing.T, stdin, name string, args ...string) (stdout, stderr string, err error) {
	var out, log bytes.Buffer
	cmd := command(t, name, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &out, &log
	err = cmd.Run()
	return out.String(), log.String(), err
}

func run(t *testing.T, stdin, name string, args ...string) string {
	t.Helper()
	stdout, stderr, err := try(t, stdin, name, args...)
	require.NoError(t, err, stderr)
	return stdout
}

// daemon is pdq serve or pdq proxy.
type daemon struct {
	*exec.Cmd
	stdout       *bufio.Reader
	url, logFile string
}

func start(t *testing.T, args ...string) *daemon {
	d := &daemon{Cmd: command(t, binary, append(args, "--listen", "127.0.0.1:0")...), logFile: filepath.Join(t.TempDir(), "log")}
	log, err := os.Create(d.logFile)
	require.NoError(t, err)
	defer log.Close()
	d.Stderr = log
	stdout, err := d.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, d.Start())
	t.Cleanup(func() { _ = d.Wait() }) // the test's context has killed it
	d.stdout = bufio.NewReader(stdout)
	line, err := d.stdout.ReadString('\n')
	require.NoError(t, err, d.log())
	d.url = strings.TrimSpace(line)
	return d
}

func (d *daemon) log() string {
	text, _ := os.ReadFile(d.logFile)
	return string(text)
}
