//go:build released && unix

package released

import (
	"bufio"
	"bytes"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// user has a home, in which commands run and clients keep their keys. It starts
// with the table people.csv.
type user struct{ home string }

func newUser(t *testing.T) user {
	u := user{t.TempDir()}
	write(t, read(t, "testdata", "people.csv"), u.home, "people.csv")
	return u
}

func (u user) command(t *testing.T, v version, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), v.pdq, args...)
	cmd.Dir, cmd.Env = u.home, []string{"HOME=" + u.home, "XDG_CONFIG_HOME=" + u.home}
	return cmd
}

// outcome is what a run of pdq left behind.
type outcome struct {
	stdout, stderr string
	status         int
	stats          map[string]any // of a query that succeeded
}

func (u user) run(t *testing.T, v version, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := u.command(t, v, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	require.NoError(t, cmd.Start())
	_ = cmd.Wait() // the status tells
	return outcome{stdout: stdout.String(), stderr: stderr.String(), status: cmd.ProcessState.ExitCode()}
}

// output returns the stdout of a command that must succeed.
func (u user) output(t *testing.T, v version, args ...string) string {
	t.Helper()
	o := u.run(t, v, args...)
	require.Zero(t, o.status, "pdq %q of %s: %s", args, v.name, o.stderr)
	return o.stdout
}

func (u user) ask(t *testing.T, v version, source string, q query, flags ...string) outcome {
	t.Helper()
	stats := filepath.Join(t.TempDir(), "stats.json")
	o := u.run(t, v, slices.Concat([]string{"query", source, q.sql, "--stats", stats}, q.flags, flags)...)
	if o.status == 0 {
		require.NoError(t, json.Unmarshal([]byte(read(t, stats)), &o.stats))
	}
	return o
}

// serve starts a server on a free port until the test ends, and returns its URL.
func (u user) serve(t *testing.T, v version, args ...string) string {
	t.Helper()
	var log bytes.Buffer
	cmd := u.command(t, v, append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...)
	cmd.Stderr = &log
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Wait() // the test's context has killed it
		if t.Failed() {
			t.Logf("the log of the server of %s:\n%s", v.name, &log)
		}
	})
	url, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err, "the server of %s printed no URL", v.name)
	return strings.TrimSpace(url)
}

// encrypt has v write people.pdq, and owner.key for it.
func (u user) encrypt(t *testing.T, v version) {
	t.Helper()
	u.output(t, v, "encrypt", "people.csv", "--key", "owner.key", "--search", "name,born,age", "-o", "people.pdq")
}
