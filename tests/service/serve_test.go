//go:build unix

package service

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestKeysAreUploadedOnceAndAgainAfterARestart(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("t.csv", table(100, 0))
	u.write("other.csv", "a\n1\n")
	s := u.serve("t.csv", "other.csv")
	assert.Regexp(t, `^http://127\.0\.0\.1:\d+$`, s.url)
	assert.Contains(t, u.run("schema", s.url).stdout, "table: other")
	assert.Positive(t, u.expect(s.url, 1, 0))
	assert.Zero(t, u.expect(s.url, 2, 0))
	assert.Positive(t, u.expect(s.url, 3, 0, "--fresh-key"))
	assert.Zero(t, u.expect(s.url, 4, 0))
	assert.InDelta(t, 2, s.metric("pdq_key_sets"), 0)
	assert.Equal(t, 2, u.run("query", s.url, "SELECT nothing FROM t").status)

	config, err := filepath.Glob(u.path("pdq/keys/*.key"))
	require.NoError(t, err)
	mac, _ := filepath.Glob(u.path("Library/*/pdq/keys/*.key"))
	require.Len(t, append(config, mac...), 1)

	s.stop()
	down := u.ask(s.url, 5)
	assert.Equal(t, 1, down.status)
	assert.Contains(t, down.stderr, "no reply from "+s.url)
	s = u.serve("t.csv", "--listen", s.address())
	assert.Positive(t, u.expect(s.url, 6, 0))
}

func TestTablesFollowTheirFiles(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("t.csv", table(100, 0))
	s := u.serve("t.csv")
	u.write("t.csv", table(100, 1))
	s.await("reloaded", 1)
	u.expect(s.url, 7, 1)

	u.write("t.csv", "id,note\n1,\"never closed\n")
	s.await("the old table stays", 1)
	u.write("t.csv", table(100, 2))
	s.await("reloaded", 2)

	info, err := os.Stat(u.path("t.csv"))
	require.NoError(t, err)
	u.write("t.csv", table(100, 3))
	require.NoError(t, os.Chtimes(u.path("t.csv"), info.ModTime(), info.ModTime())) // so that polling sees nothing
	s.signal(syscall.SIGHUP)
	s.await("reloaded", 3)
	require.NoError(t, os.Remove(u.path("t.csv")))
	s.await("the old table stays", 2)
	assert.Zero(t, u.expect(s.url, 7, 3))
	s.stop()
}

func TestEncryptedTableIsServedAndReplaced(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	encrypt := func(version int) {
		u.write("t.csv", table(4, version))
		o := u.run("encrypt", "t.csv", "--key", "owner.key", "--search", "id", "-o", "t.pdq")
		require.Zero(t, o.status, o.stderr)
	}
	encrypt(0)
	s := u.serve("t.pdq")
	assert.Contains(t, u.ask(s.url, 1).stderr, "--key")
	encrypt(1)
	s.await("reloaded", 1)
	assert.Positive(t, u.expect(s.url, 1, 1, "--key", "owner.key"))
	assert.Zero(t, u.expect(s.url, 2, 1, "--key", "owner.key"))
	open, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", s.cmd.Process.Pid)) // none without /proc
	for _, descriptor := range open {
		target, _ := os.Readlink(descriptor)
		assert.NotContains(t, target, "t.pdq (deleted)")
	}
}

func TestOwnersLimitsReachTheClient(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("t.csv", table(100, 0))
	s := u.serve("t.csv", "--two-sided", "--search", "id", "--return", "note", "--max-rows", "2")
	u.expect(s.url, 9, 0)
	for _, args := range [][]string{{"SELECT id WHERE id = 1"}, {"SELECT note WHERE note = 'a'"}, {"SELECT note WHERE id = 1", "--max-rows", "3"}} {
		o := u.run(append([]string{"query", s.url}, args...)...)
		assert.Equal(t, 2, o.status)
		assert.Contains(t, o.stderr, "the owner of t")
	}
	assert.Contains(t, u.serve("t.csv", "--search", "id").log(), "only with --two-sided")
	assert.Contains(t, u.ask(u.serve("t.csv", "--max-work", "1ms").url, 1).stderr, "--max-work")
}

func TestShutdownLetsAQueryFinish(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("t.csv", table(20000, 0))
	s, ended := u.serve("t.csv"), make(chan outcome, 1)
	go func() { ended <- u.ask(s.url, 19999) }()
	for len(ended) == 0 && s.metric("pdq_queries_running") == 0 {
		time.Sleep(5 * time.Millisecond)
	}
	s.stop()
	o := <-ended
	assert.Equal(t, "note\nrow 19999 of v0\n", o.stdout, o.stderr)
}

func TestShutdownWaitsForARequestUntilASecondSignal(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("t.csv", table(100, 0))
	for _, twice := range []bool{false, true} {
		s := u.serve("t.csv")
		conn, err := net.Dial("tcp", s.address())
		require.NoError(t, err)
		defer conn.Close()
		replies := bufio.NewReader(conn)
		exchange := func(text string) int {
			_, err := io.WriteString(conn, text)
			require.NoError(t, err)
			response, err := http.ReadResponse(replies, nil)
			require.NoError(t, err)
			require.NoError(t, response.Body.Close())
			return response.StatusCode
		}
		require.Equal(t, http.StatusContinue, exchange("POST /v1/query HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 20\r\n\r\n"))
		s.signal(syscall.SIGINT)
		s.await("stopping", 1)
		if twice {
			s.signal(syscall.SIGINT)
			assert.Equal(t, 130, s.wait())
			continue
		}
		assert.Equal(t, http.StatusBadRequest, exchange(strings.Repeat("x", 20)))
		assert.Zero(t, s.wait())
	}
}

func TestWrongCallsServeNothing(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("t.csv", table(3, 0))
	u.write("empty", "\n")
	taken := u.serve("t.csv").address()
	for _, c := range []struct {
		args, says string
		status     int
	}{
		{"t.csv --listen :0", "--public", 2},
		{"t.csv --listen 0.0.0.0:0", "--token-file", 2},
		{"t.csv --listen 8470", "HOST:PORT", 2},
		{"t.csv --listen " + taken, "--listen", 1},
		{"t.csv --memory 4", "4GiB", 2},
		{"t.csv --memory -1", "4GiB", 2},
		{"t.csv --token-file empty", "no token", 2},
		{"t.csv --tls-cert empty", "go together", 2},
		{"t.csv --tls-cert empty --tls-key empty", "PEM", 1},
		{"t.csv --search nothing", "no column", 2},
		{"t.csv --max-running -1", "negative", 2},
		{"t.csv t.csv", "two tables", 2},
		{"missing.csv", "missing.csv", 1},
	} {
		o := u.run(append([]string{"serve", "--listen", "127.0.0.1:0"}, strings.Fields(c.args)...)...)
		assert.Equal(t, c.status, o.status, c.args)
		assert.Contains(t, o.stderr, c.says, c.args)
		assert.Empty(t, o.stdout, c.args)
	}
}
