//go:build unix

package service

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/remote"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/handler"
	"github.com/gopdq/gopdq/internal/server/pieces"
)

var nginxPath = flag.String("nginx", "", "the nginx to test behind; these tests also need openssl")

func needNginx(t *testing.T) *user {
	if *nginxPath == "" {
		t.Skip("it needs -nginx, as .ci/run proxy gives it")
	}
	t.Parallel()
	return newUser(t)
}

// nginx starts one with these lines in its http block, and ADDRESS in them replaced
// by a free one, which it returns. The other settings are Debian's.
func (u *user) nginx(lines string) (address string) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(u.t, err)
	address = free.Addr().String()
	require.NoError(u.t, free.Close())
	config := "daemon off; master_process off; pid nginx.pid; events {}\nhttp {\nsendfile on; tcp_nopush on; gzip on; access_log off;\n"
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		config += kind + "_temp_path " + kind + ";\n"
	}
	u.write("nginx.conf", config+strings.ReplaceAll(lines, "ADDRESS", address)+"\n}\n")
	cmd := exec.CommandContext(u.t.Context(), *nginxPath, "-p", u.home, "-c", "nginx.conf", "-e", "stderr")
	cmd.Stderr = u.t.Output()
	require.NoError(u.t, cmd.Start())
	u.t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	require.Eventually(u.t, func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	}, 20*time.Second, 10*time.Millisecond)
	return address
}

// proxy starts an nginx that passes everything on, and returns its URL.
func (u *user) proxy(url, settings string) string {
	return "http://" + u.nginx(fmt.Sprintf("server { listen ADDRESS; location / { proxy_pass %s; %s } }", url, settings))
}

// standIn is the HTTP interface of a server that echoes queries after a delay, and is
// too busy for keys.
func standIn(t *testing.T, delay time.Duration) (url string) {
	server := httptest.NewServer(handler.New(handler.Backend{
		PutKeys: func(context.Context, io.Reader) error { return fault.ErrBusy },
		Answer: func(_ context.Context, frame io.Reader, send func([]byte, time.Duration)) error {
			query, err := io.ReadAll(frame)
			if err == nil {
				time.Sleep(delay)
				send(query, delay)
			}
			return err
		},
		Pieces:  pieces.NewMemory(1 << 30),
		Reserve: func(context.Context, int64) (func(), error) { return func() {}, nil },
	}, handler.Options{MaxBody: 1 << 30, Stall: 10 * time.Second, Logger: slog.New(slog.DiscardHandler)}))
	t.Cleanup(server.Close)
	return server.URL
}

func echo(t *testing.T, url string, query []byte) (api.Reply, error) {
	client, err := remote.New(url, "", remote.Through(nil))
	require.NoError(t, err)
	return client.Answer(t.Context(), api.Request{Message: query, Limit: int64(len(query)), Progress: func(float64) {}, Seconds: 1})
}

func TestNginxWaitsForALargeQueryOfOverAMinute(t *testing.T) {
	query := bytes.Repeat([]byte("query"), 700_000)
	reply, err := echo(t, needNginx(t).proxy(standIn(t, 65*time.Second), ""), query)
	require.NoError(t, err)
	assert.True(t, bytes.Equal(query, reply.Message))
	assert.Equal(t, 65*time.Second, reply.Took)
}

func TestNginxWithItsDefaults(t *testing.T) {
	u := needNginx(t)
	u.write("t.csv", table(2000, 0))
	s := u.serve("t.csv")
	url := u.proxy(s.url, "")
	assert.Greater(t, u.expect(url, 7, 0), int64(2<<20))
	assert.Zero(t, u.expect(url, 8, 0))
	s.stop()
	assert.Contains(t, u.ask(url, 7).stderr, "502 Bad Gateway: a proxy got no reply")
}

// example returns the first match of a pattern in docs/service.md, for this machine.
func (u *user) example(pattern string) string {
	page, err := os.ReadFile("../../docs/service.md")
	require.NoError(u.t, err)
	found := regexp.MustCompile(pattern).FindSubmatch(page)
	require.NotNil(u.t, found, pattern)
	return strings.NewReplacer("db.example", "localhost", "/etc/pdq", u.home, "listen 443", "listen ADDRESS").Replace(string(found[1]))
}

func TestNginxAndTheCertificateAsDocumented(t *testing.T) {
	u := needNginx(t)
	certify := exec.CommandContext(t.Context(), "sh", "-c", u.example(`(?m)^(openssl req (?:.*\\\n)*.*)`))
	certify.Dir = u.home
	out, err := certify.CombinedOutput()
	require.NoError(t, err, "%s", out)
	u.write("t.csv", table(2000, 0))
	u.write("token", "sesame")
	byName := func(address string) string { return "https://" + strings.Replace(address, "127.0.0.1", "localhost", 1) }

	direct := u.serve("t.csv", "--token-file", "token", "--tls-cert", "cert.pem", "--tls-key", "key.pem")
	u.expect(byName(direct.address()), 7, 0, "--token-file", "token", "--ca-file", "cert.pem")

	s := u.serve("t.csv", "--token-file", "token")
	address := u.nginx(strings.Replace(u.example("(?s)```nginx\n(.*?)```"), "127.0.0.1:8470", s.address(), 1))
	u.expect(byName(address), 7, 0, "--token-file", "token", "--ca-file", "cert.pem")
}

func TestNginxPassesOnTheRefusalOfALargeUpload(t *testing.T) {
	url := needNginx(t).proxy(standIn(t, 0), "client_max_body_size 0;")
	response, err := http.Post(url+api.KeysPath, api.FrameType, bytes.NewReader(make([]byte, 64<<20)))
	require.NoError(t, err)
	defer response.Body.Close()
	assert.Equal(t, http.StatusTooManyRequests, response.StatusCode)
}

func TestNginxRefusalsNameTheirCause(t *testing.T) {
	needNginx(t)
	slow := standIn(t, 3*time.Second)
	for settings, cause := range map[string]string{
		"client_max_body_size 100k;": "refuses a body of 200 kB", "proxy_read_timeout 1s;": "gave up waiting", "return 503;": "no server for the request",
	} {
		_, err := echo(t, newUser(t).proxy(slow, settings), make([]byte, 200_000))
		require.ErrorContains(t, err, cause)
	}
}

func TestNginxInMaintenanceIsWaitedFor(t *testing.T) {
	u := needNginx(t)
	u.write("t.csv", table(10, 0))
	u.write("closed", "")
	url := u.proxy(u.serve("t.csv").url, "if (-f "+u.path("closed")+") { add_header Retry-After 2 always; return 503; }")
	var opened atomic.Bool
	time.AfterFunc(3*time.Second, func() { opened.Store(os.Remove(u.path("closed")) == nil) })
	o := u.run("schema", url)
	assert.Zero(t, o.status, o.stderr)
	assert.True(t, opened.Load())
}

func TestNginxBeforeCopies(t *testing.T) {
	u := needNginx(t)
	u.write("t.csv", table(10, 0))
	servers := fmt.Sprintf("server %s; server %s;", u.serve("t.csv").address(), u.serve("t.csv").address())
	balance := func(method string) string {
		return "http://" + newUser(t).nginx("upstream pdq { "+method+servers+" } server { listen ADDRESS; location / { proxy_pass http://pdq; proxy_set_header Host localhost; } }")
	}
	o := u.ask(balance(""), 1)
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, "several copies of the server")
	u.expect(balance("ip_hash; "), 1, 0)
}
