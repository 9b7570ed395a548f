//go:build unix && cluster

package service

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nkeys"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// spreadRows gives each of three shards a block.
const spreadRows = 40_000

func TestClusterServesAnyClientAtAnyGateway(t *testing.T) {
	s := newSite(t)
	s.write("t.csv", table(spreadRows, 0))
	s.write("other.csv", table(3, 7))
	s.write("tokens", "alice sesame\nbob open")
	s.publish(3, "t.csv", "--index", "id", "--two-sided")
	s.publish(2, "other.csv")
	workers := s.workers(3)
	flags := []string{"--token-file", "tokens", "--quota", "4/1h"}
	a, b := s.gateway(flags...), s.gateway(flags...)
	url := s.balanced(a, b)
	s.env = append(s.env, "PDQ_TOKEN=sesame")

	assert.Positive(t, s.expect(url, 7, 0))
	assert.Zero(t, s.expect(url, spreadRows-1, 0), "the keys are sent once")
	s.expect(url, 20_000, 0, "--scan")
	assert.Equal(t, "note\nrow 2 of v7\n", s.run("query", url, "SELECT note FROM other WHERE id = 2").stdout)
	for _, g := range []*server{a, b} {
		assert.Contains(t, s.ask(g.url, 1).stderr, "quota", "the gateways count together")
	}
	assert.Equal(t, []uint64{0}, s.streams("PDQ_PIECES"))

	require.Zero(t, s.run("publish", "--nats", s.url, "--remove", "OTHER").status)
	assert.NotContains(t, s.run("schema", url).stdout, "other")
	s.awaitOneVersion()
	for _, p := range append(workers, a, b) {
		p.stop()
	}
}

func TestClusterServesAnEncryptedTableWithItsIndexAndLog(t *testing.T) {
	s := newSite(t)
	s.write("t.csv", table(spreadRows, 0))
	s.write("more.csv", "id,note\n50000,row 50000 of v0\n")
	o := s.run("encrypt", "t.csv", "--key", "key", "-o", "t.pdq", "--index", "id", "--search", "id")
	require.Zero(t, o.status, o.stderr)
	o = s.run("append", "t.pdq", "more.csv", "--key", "key")
	require.Zero(t, o.status, o.stderr)
	s.publish(2, "t.pdq")
	s.workers(2)
	url := s.gateway().url
	s.expect(url, 39_999, 0, "--key", "key")
	s.expect(url, 50_000, 0, "--key", "key")
	s.expect(url, 39_999, 0, "--key", "key", "--scan")
}

func TestClusterNamesTheShardThatIsMissing(t *testing.T) {
	s := newSite(t)
	g := s.gateway()
	status, report := g.get("/healthz")
	assert.Equal(t, "503 no table is published\n", fmt.Sprint(status, " ", report))
	s.write("t.csv", table(10, 0))
	s.publish(3, "t.csv")
	workers := s.workers(3)
	s.expect(g.url, 1, 0)

	workers[1].kill()
	start := time.Now()
	o := s.ask(g.url, 1)
	assert.Less(t, time.Since(start), 15*time.Second)
	assert.Equal(t, 1, o.status)
	assert.Empty(t, o.stdout)
	assert.Contains(t, o.stderr, "no worker answers for shard 2 of the 3 of t")
	status, report = g.get("/healthz")
	assert.Equal(t, "503 shard 1: ok\nshard 2: no worker\nshard 3: ok\n", fmt.Sprint(status, " ", report))
	_, page := g.get("/metrics")
	for _, line := range []string{`pdq_shard_up{shard="1"} 1`, `pdq_shard_up{shard="2"} 0`, `pdq_shard_tasks_total{outcome="unavailable",shard="2"} 1`} {
		assert.Contains(t, page, line)
	}

	s.worker(2)
	assert.Zero(t, s.expect(g.url, 1, 0))
	s.broker.kill()
	assert.Contains(t, s.ask(g.url, 1).stderr, "no reply from NATS")
	s.startNATS()
	assert.Zero(t, s.expect(g.url, 1, 0), "the keys outlast NATS")
	status, _ = g.get("/healthz")
	assert.Equal(t, http.StatusOK, status)

	s.broker.kill()
	require.NoError(t, os.RemoveAll(s.path("store")))
	s.startNATS()
	s.write("t.csv", table(10, 1))
	s.publish(3, "t.csv")
	s.expect(g.url, 1, 1, "--fresh-key")
}

func TestClusterBoundsAndExpiresKeys(t *testing.T) {
	s := newSite(t)
	s.write("t.csv", table(2000, 0))
	s.publish(1, "t.csv")
	s.worker(1)
	url := s.gateway("--key-store", "32MiB").url
	for sent := int64(0); sent < 36<<20; {
		sent += s.expect(url, 1, 0, "--fresh-key")
	}
	assert.InDelta(t, 30<<20, s.streams("PDQ_KEYS")[0], 2<<20)

	g := s.gateway("--key-expiry", "5s")
	assert.Positive(t, s.expect(g.url, 1, 0))
	require.Eventually(t, func() bool { return s.streams("PDQ_KEYS")[0] == 0 }, 30*time.Second, 100*time.Millisecond)
	g.stop()
	assert.Positive(t, s.expect(s.gateway("--listen", g.address()).url, 1, 0))
}

func TestClusterTakesCredentialsAndTLS(t *testing.T) {
	u := newUser(t)
	u.write("t.csv", table(10, 0))
	certify := exec.CommandContext(t.Context(), "sh", "-c", u.example(`(?m)^(openssl req (?:.*\\\n)*.*)`))
	certify.Dir = u.home
	require.NoError(t, certify.Run())
	pair, err := nkeys.CreateUser()
	require.NoError(t, err)
	seed, _ := pair.Seed()
	public, _ := pair.PublicKey()
	u.write("seed", string(seed))
	u.write("auth", "pdq:sesame\n")
	u.write("nats.conf", "tls { cert_file: cert.pem, key_file: key.pem, ca_file: cert.pem, verify: true }\n"+
		"authorization { users: [{nkey: "+public+"}, {user: pdq, password: sesame}] }")
	s := u.site("-c", "nats.conf")
	s.url = "tls://localhost:" + s.port
	tls := []string{"--nats-ca", "cert.pem", "--nats-cert", "cert.pem", "--nats-key", "key.pem"}

	for _, flags := range [][]string{tls, {"--nats-auth-file", "auth", "--nats-ca", "cert.pem"}, {"--nats", "nats://pdq:secret%zz@localhost"}} {
		o := s.run(append([]string{"publish", "t.csv", "--nats", s.url}, flags...)...)
		assert.NotZero(t, o.status)
		assert.Contains(t, o.stderr, "hint: ")
		assert.NotContains(t, o.stderr, "secret")
	}
	s.publish(1, append(tls, "t.csv", "--nats-auth-file", "auth")...)
	s.worker(1, append(tls, "--nats-nkey", "seed")...)
	s.env = append(s.env, "PDQ_NATS_AUTH=pdq:sesame")
	s.expect(s.gateway(tls...).url, 1, 0)
}

func TestClusterRefusesWrongCalls(t *testing.T) {
	s := newSite(t)
	s.write("t.csv", table(10, 0))
	s.publish(2, "t.csv")
	for call, cause := range map[string]string{
		"worker --shard 3 --nats URL":           "there is no shard 3",
		"worker --nats URL":                     "--shard takes",
		"worker --shard 1":                      "--nats is missing",
		"publish t.csv --shards 0 --nats URL":   "--shards 0",
		"publish t.csv --index nope --nats URL": "nope",
		"publish --remove nope --nats URL":      "no table named nope",
		"serve t.csv --nats URL":                "a gateway reads no file",
		"serve --two-sided --nats URL":          "give it to pdq publish",
		"serve --key-store 1 --nats URL":        "--key-store 1",
		"serve t.csv --key-expiry 1h":           "is for a gateway",
	} {
		o := s.run(strings.Fields(strings.Replace(call, "URL", s.url, 1))...)
		assert.Equal(t, 2, o.status, call)
		assert.Contains(t, o.stderr, cause, call)
	}
}
