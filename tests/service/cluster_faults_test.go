//go:build unix && cluster

package service

import (
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// frozen returns a cluster in which a query has begun, and waits for a worker of shard 1
// that was stopped in the middle of it. finish returns what the client printed.
func frozen(t *testing.T) (s *site, g, worker *server, client *exec.Cmd, finish func() string) {
	s = newSite(t)
	s.write("t.csv", table(spreadRows, 0))
	s.publish(1, "t.csv")
	worker, g = s.worker(1, "--threads", "1"), s.gateway()
	var out strings.Builder
	client = s.command("query", g.url, "SELECT note FROM t WHERE id = 7", "--max-rows", "1024")
	client.Stdout, client.Stderr = &out, &out
	conn, err := nats.Connect(s.url)
	require.NoError(t, err)
	defer conn.Close()
	keysRead, err := conn.SubscribeSync("$JS.API.DIRECT.GET.PDQ_KEYS.>")
	require.NoError(t, err)
	require.NoError(t, conn.Flush())
	require.NoError(t, client.Start())
	_, err = keysRead.NextMsg(time.Minute)
	require.NoError(t, err)
	worker.signal(syscall.SIGSTOP)
	return s, g, worker, client, func() string {
		_ = client.Wait() // its output tells
		return out.String()
	}
}

const seventh = "note\nrow 7 of v0\n"

func TestClusterCoversAWorkerThatDiesOrFallsSilent(t *testing.T) {
	for _, dies := range []bool{true, false} {
		s, g, worker, _, finish := frozen(t)
		s.worker(1)
		if dies {
			worker.kill()
		}
		assert.Equal(t, seventh, finish())
		assert.InDelta(t, 1, g.metric("pdq_shard_retries_total"), 0)
	}
}

// impostors join every shard's queue group, and do with each call what they are told.
func (s *site) impostors(count int, handle func(*nats.Conn, *nats.Msg)) {
	conn, err := nats.Connect(s.url)
	require.NoError(s.t, err)
	s.t.Cleanup(conn.Close)
	for range count {
		_, err := conn.QueueSubscribe("pdq.work.>", "workers", func(m *nats.Msg) { handle(conn, m) })
		require.NoError(s.t, err)
	}
	require.NoError(s.t, conn.Flush())
}

// NATS takes minutes to notice that a machine has gone.
func TestClusterFindsTheLiveWorkerAmongSilentOnes(t *testing.T) {
	s := newSite(t)
	s.write("t.csv", table(10, 0))
	s.publish(1, "t.csv")
	s.worker(1)
	url := s.gateway().url
	s.impostors(5, func(*nats.Conn, *nats.Msg) {})
	for id := range 10 {
		s.expect(url, id, 0)
	}
}

func TestClusterGivesUpOnATaskThatBreaksItsWorkers(t *testing.T) {
	s := newSite(t)
	s.write("t.csv", table(10, 0))
	s.publish(1, "t.csv")
	s.impostors(1, func(conn *nats.Conn, m *nats.Msg) { assert.NoError(t, m.Respond([]byte(conn.NewInbox()))) })
	assert.Contains(t, s.ask(s.gateway().url, 1).stderr, "the work on shard 1 of the 1 of t broke off 3 times")
}

func TestClusterChargesNoQuotaForAMissingShard(t *testing.T) {
	s := newSite(t)
	s.write("t.csv", table(10, 0))
	assert.Contains(t, s.run("publish", "t.csv", "--nats", s.url).stderr, "until each shard has a worker")
	s.env = append(s.env, "PDQ_TOKEN=sesame")
	url := s.gateway("--quota", "1/1h").url
	assert.Contains(t, s.ask(url, 1).stderr, "no worker answers")
	s.worker(1)
	s.expect(url, 1, 0)
	assert.Contains(t, s.ask(url, 1).stderr, "quota")
}

func TestClusterKeepsWithinAWorkersMemory(t *testing.T) {
	s := newSite(t)
	s.write("t.csv", table(1000, 0))
	s.publish(1, "t.csv", "--index", "id")
	s.worker(1, "--memory", "32MiB")
	url := s.gateway().url
	assert.Contains(t, s.ask(url, 7, "--scan").stderr, "a worker for shard 1 of the 1 of t refuses")

	s.write("t.csv", strings.ReplaceAll(table(30_000, 1), " of ", strings.Repeat(".", 1000)))
	o := s.run("publish", "t.csv", "--nats", s.url, "--index", "id")
	assert.Equal(t, 1, o.status)
	assert.Regexp(t, `(?s)a worker of shard 1 cannot load.*hint: use --memory`, o.stderr)
	s.expect(url, 7, 0)
}

func TestClusterStopsWorkingForAClientThatLeft(t *testing.T) {
	_, g, worker, client, finish := frozen(t)
	require.NoError(t, client.Process.Kill())
	finish()
	g.await("outcome=gone", 1)
	start := time.Now()
	worker.signal(syscall.SIGCONT)
	worker.await("outcome=gone", 1)
	assert.Less(t, time.Since(start), 5*time.Second, "it was told, and did not wait to be forgotten")
}

func TestClusterLetsAStoppingWorkerFinish(t *testing.T) {
	_, _, worker, _, finish := frozen(t)
	worker.signal(syscall.SIGCONT)
	worker.stop()
	assert.Equal(t, seventh, finish())
}

func TestClusterFinishesAQueryOnItsOwnVersion(t *testing.T) {
	s, g, worker, _, finish := frozen(t)
	s.write("t.csv", table(10, 1))
	// No worker answers for the new version, so nothing holds up the switch.
	publish := s.start(s.command("publish", "t.csv", "--nats", s.url))
	g.await("serving a version", 2)
	assert.Len(t, s.streams("PDQ_TABLE_"), 2)
	worker.signal(syscall.SIGCONT)
	assert.Equal(t, seventh, finish())
	require.NoError(t, publish.cmd.Wait())
	s.awaitOneVersion()
	worker.await("msg=dropped", 1)
	s.expect(g.url, 7, 1)
}

func TestClusterKeepsItsVersionWhenAPublicationFails(t *testing.T) {
	u := newUser(t)
	u.write("nats.conf", "jetstream { max_file: 72MB }")
	s := u.site("-c", "nats.conf")
	s.write("t.csv", table(10, 0))
	s.publish(1, "t.csv")
	s.worker(1)
	url := s.gateway("--key-store", "32MiB").url

	s.write("t.csv", "id,note\n"+strings.Repeat("1,"+strings.Repeat("x", 1000)+"\n", 80_000))
	o := s.run("publish", "t.csv", "--nats", s.url)
	assert.Equal(t, 1, o.status)
	assert.Contains(t, o.stderr, "t was not stored, and what was served stays")
	s.awaitOneVersion()

	killed := s.start(s.command("publish", "t.csv", "--nats", s.url))
	for len(s.streams("PDQ_TABLE_")) < 2 {
		require.Empty(t, killed.log())
	}
	killed.kill()
	s.expect(url, 7, 0)
	s.write("t.csv", table(10, 2))
	s.publish(1, "t.csv")
	s.awaitOneVersion()
	s.expect(url, 7, 2)
}
