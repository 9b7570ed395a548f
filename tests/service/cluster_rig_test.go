//go:build unix && cluster

package service

import (
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"
)

var natsPath = flag.String("nats-server", "", "the nats-server to test against (default that of go.mod)")

var natsServer = sync.OnceValues(func() (string, error) {
	if *natsPath != "" {
		return *natsPath, nil
	}
	path, err := exec.Command("go", "tool", "-n", "nats-server").Output()
	return strings.TrimSpace(string(path)), err
})

// site is a user with a nats-server of their own.
type site struct {
	*user
	port, url string
	natsFlags []string
	broker    *server
}

func newSite(t testing.TB) *site { return newUser(t).site() }

func (u *user) site(natsFlags ...string) *site {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(u.t, err)
	_, port, _ := net.SplitHostPort(free.Addr().String())
	require.NoError(u.t, free.Close())
	s := &site{user: u, port: port, url: "nats://127.0.0.1:" + port, natsFlags: natsFlags}
	s.startNATS()
	return s
}

func (s *site) startNATS() {
	path, err := natsServer()
	require.NoError(s.t, err)
	cmd := exec.CommandContext(s.t.Context(), path, append([]string{"-js", "-sd", "store", "-a", "127.0.0.1", "-p", s.port}, s.natsFlags...)...)
	cmd.Dir = s.home
	s.broker = s.start(cmd)
	s.broker.await("Server is ready", 1)
}

func (s *server) kill() {
	s.signal(syscall.SIGKILL)
	_ = s.cmd.Wait() // it was killed
}

func (s *site) publish(shards int, args ...string) {
	s.t.Helper()
	o := s.run(append([]string{"publish", "--nats", s.url, "--shards", fmt.Sprint(shards)}, args...)...)
	require.Zero(s.t, o.status, o.stderr)
}

// worker returns one that is ready.
func (s *site) worker(shard int, flags ...string) *server {
	w := s.start(s.command(append([]string{"worker", "--nats", s.url, "--shard", fmt.Sprint(shard)}, flags...)...))
	line, err := w.stdout.ReadString('\n')
	require.NoError(s.t, err, w.log())
	require.Equal(s.t, fmt.Sprintf("shard %d is ready\n", shard), line)
	return w
}

func (s *site) workers(shards int, flags ...string) (all []*server) {
	for i := range shards {
		all = append(all, s.worker(i+1, flags...))
	}
	return all
}

func (s *site) gateway(flags ...string) *server {
	return s.serve(append([]string{"--nats", s.url, "--key-store", "512MiB"}, flags...)...)
}

// balanced returns the URL of an nginx that sends each request to the next gateway.
func (s *site) balanced(gateways ...*server) string {
	if *nginxPath == "" {
		s.t.Skip("it needs -nginx, as .ci/run cluster gives it")
	}
	var upstream, settings string
	if *otherClient != "" { // it may be from before pieces
		settings = "client_max_body_size 2g; "
	}
	for _, g := range gateways {
		upstream += "server " + g.address() + " max_fails=0; "
	}
	return "http://" + newUser(s.t).nginx("upstream pdq { "+upstream+"} server { listen ADDRESS; "+settings+"location / { proxy_pass http://pdq; proxy_set_header Host localhost; } }")
}

// streams returns the bytes in each stream whose name starts so.
func (s *site) streams(prefix string) (sizes []uint64) {
	conn, err := nats.Connect(s.url)
	require.NoError(s.t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	require.NoError(s.t, err)
	list := js.ListStreams(s.t.Context())
	for info := range list.Info() {
		if strings.HasPrefix(info.Config.Name, prefix) {
			sizes = append(sizes, info.State.Bytes)
		}
	}
	require.NoError(s.t, list.Err())
	return sizes
}

func (s *site) awaitOneVersion() {
	s.t.Helper()
	require.Eventually(s.t, func() bool { return len(s.streams("PDQ_TABLE_")) == 1 }, 30*time.Second, 50*time.Millisecond)
}

func (s *server) get(path string) (status int, body string) {
	response, err := http.Get(s.url + path)
	require.NoError(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	return response.StatusCode, string(text)
}
