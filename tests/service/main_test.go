//go:build unix

// Package service runs pdq serve and its clients as the programs that they are.
package service

import (
	"bufio"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	soak       = flag.Bool("soak", false, "run the slow tests")
	buildFlags = flag.String("build", "", "flags for building pdq, such as -race")
	binary     string
)

func TestMain(m *testing.M) {
	flag.Parse()
	folder, err := os.MkdirTemp("", "pdq-service")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)
	binary = filepath.Join(folder, "pdq")
	args := append(append([]string{"build", "-o", binary}, strings.Fields(*buildFlags)...), "../../cmd/pdq")
	if out, err := exec.Command("go", args...).CombinedOutput(); err != nil {
		panic(string(out))
	}
	m.Run()
}

// user has a home, in which commands run, and an environment.
type user struct {
	t    testing.TB
	home string
	env  []string
}

func newUser(t testing.TB, env ...string) *user {
	home := t.TempDir()
	return &user{t, home, append([]string{"HOME=" + home, "XDG_CONFIG_HOME=" + home}, env...)}
}

func (u *user) path(name string) string { return filepath.Join(u.home, name) }

func (u *user) write(name, content string) {
	require.NoError(u.t, os.WriteFile(u.path(name), []byte(content), 0o600))
}

// table returns a CSV file whose every row names its version.
func table(rows, version int) string {
	var text strings.Builder
	text.WriteString("id,note\n")
	for id := range rows {
		fmt.Fprintf(&text, "%d,row %d of v%d\n", id, id, version)
	}
	return text.String()
}

func (u *user) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(u.t.Context(), binary, args...)
	cmd.Dir, cmd.Env = u.home, u.env
	return cmd
}

type outcome struct {
	stdout, stderr string
	status         int
	stats          struct {
		KeyBytes int64 `json:"key_bytes"`
	}
}

func (u *user) run(args ...string) (o outcome) {
	var stdout, stderr bytes.Buffer
	cmd := u.command(args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	_ = cmd.Run() // the status tells
	o.stdout, o.stderr, o.status = stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()
	return o
}

// ask looks up one row's note.
func (u *user) ask(url string, id int, flags ...string) outcome {
	stats := filepath.Join(u.t.TempDir(), "stats.json")
	o := u.run(append([]string{"query", url, fmt.Sprint("SELECT note FROM t WHERE id = ", id), "--max-rows", "2", "--stats", stats}, flags...)...)
	if o.status == 0 {
		text, err := os.ReadFile(stats)
		assert.NoError(u.t, err)
		assert.NoError(u.t, json.Unmarshal(text, &o.stats))
	}
	return o
}

// expect asks, checks the result, and returns the bytes of keys that were sent.
func (u *user) expect(url string, id, version int, flags ...string) int64 {
	u.t.Helper()
	o := u.ask(url, id, flags...)
	require.Equal(u.t, fmt.Sprintf("note\nrow %d of v%d\n", id, version), o.stdout, o.stderr)
	return o.stats.KeyBytes
}

type server struct {
	t            testing.TB
	cmd          *exec.Cmd
	stdout       *bufio.Reader
	url, logFile string
}

// start runs a program until the test ends, and shows the end of its log if that fails.
func (u *user) start(cmd *exec.Cmd) *server {
	s := &server{t: u.t, cmd: cmd, logFile: filepath.Join(u.t.TempDir(), "log")}
	log, err := os.Create(s.logFile)
	require.NoError(u.t, err)
	defer log.Close()
	cmd.Stderr = log
	stdout, err := cmd.StdoutPipe()
	require.NoError(u.t, err)
	require.NoError(u.t, cmd.Start())
	u.t.Cleanup(func() {
		_ = cmd.Wait() // the test's context has killed it
		if text := s.log(); u.t.Failed() {
			u.t.Log(cmd.Args, text[max(0, len(text)-1500):])
		}
	})
	s.stdout = bufio.NewReader(stdout)
	return s
}

// serve starts a server, on a free port unless the arguments name one.
func (u *user) serve(args ...string) *server {
	s := u.start(u.command(append([]string{"serve", "--listen", "127.0.0.1:0"}, args...)...))
	line, err := s.stdout.ReadString('\n')
	require.NoError(u.t, err, s.log())
	s.url = strings.TrimSuffix(line, "\n")
	return s
}

func (s *server) address() string { return s.url[strings.Index(s.url, "//")+2:] }

func (s *server) log() string {
	text, _ := os.ReadFile(s.logFile)
	return string(text)
}

func (s *server) await(text string, times int) {
	s.t.Helper()
	require.Eventually(s.t, func() bool { return strings.Count(s.log(), text) >= times }, time.Minute, 10*time.Millisecond, "no %q in the log", text)
}

func (s *server) signal(signal syscall.Signal) { require.NoError(s.t, s.cmd.Process.Signal(signal)) }

// wait returns the exit status, and checks that the URL was all of stdout.
func (s *server) wait() int {
	rest, err := io.ReadAll(s.stdout)
	require.NoError(s.t, err)
	assert.Empty(s.t, string(rest))
	_ = s.cmd.Wait() // the status tells
	return s.cmd.ProcessState.ExitCode()
}

func (s *server) stop() {
	s.signal(syscall.SIGTERM)
	require.Zero(s.t, s.wait(), s.log())
}

// metric returns the sum of a metric over its labels.
func (s *server) metric(name string) (sum float64) {
	response, err := http.Get(s.url + "/metrics")
	require.NoError(s.t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	lines := regexp.MustCompile(`(?m)^`+name+`(?:\{.*\})? (.*)$`).FindAllSubmatch(page, -1)
	require.NotEmpty(s.t, lines, name)
	for _, line := range lines {
		value, err := strconv.ParseFloat(string(line[1]), 64)
		require.NoError(s.t, err)
		sum += value
	}
	return sum
}
