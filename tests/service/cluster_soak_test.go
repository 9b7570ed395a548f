//go:build unix && cluster

package service

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/client"
)

// clearErrors are those that say which part is down.
var clearErrors = regexp.MustCompile(`no worker answers for shard \d|no reply from NATS|502 Bad Gateway|broke off|attempts failed`)

// soakQuery returns a query that needs rows of every shard, and its result in a version.
func soakQuery(r *rand.Rand) (sql string, want func(version int) string) {
	ids := []int{r.IntN(8000), 16_384 + r.IntN(8000), 32_768 + r.IntN(7000)}
	if r.IntN(4) == 0 {
		return fmt.Sprint("SELECT count(*), sum(version) FROM t WHERE id >= ", ids[0]), func(version int) string {
			return fmt.Sprint([][]int{{spreadRows - ids[0], version * (spreadRows - ids[0])}})
		}
	}
	column := []string{"id", "copy"}[r.IntN(2)] // a lookup or a scan
	return fmt.Sprintf("SELECT id, version FROM t WHERE %s IN (%d, %d, %d)", column, ids[0], ids[1], ids[2]), func(version int) string {
		return fmt.Sprint([][]int{{ids[0], version}, {ids[1], version}, {ids[2], version}})
	}
}

func TestClusterSoak(t *testing.T) {
	s := newSite(t)
	var begun, done atomic.Int64 // the versions whose publication has
	publish := func() {
		version := begun.Add(1)
		var text strings.Builder
		text.WriteString("id,copy,version\n")
		for id := range spreadRows {
			fmt.Fprintf(&text, "%d,%[1]d,%d\n", id, version+1)
		}
		s.write("t.csv", text.String())
		s.publish(3, "t.csv", "--index", "id")
		done.Store(version)
	}
	publish()
	workers, replica := s.workers(3), s.worker(1)
	gateways := []*server{s.gateway("--key-store", "2GiB"), s.gateway("--key-store", "2GiB")}
	url := s.balanced(gateways...)

	var right, refused atomic.Int64
	var clients sync.WaitGroup
	ctx, stop := context.WithCancel(t.Context())
	defer clients.Wait()
	defer stop()
	for i := range uint64(16) {
		c, err := client.Connect(url, client.Options{Threads: 1, KeyDir: s.path(fmt.Sprint("keys", i%4))})
		require.NoError(t, err)
		clients.Go(func() {
			for r := rand.New(rand.NewPCG(i, 0)); ctx.Err() == nil; {
				sql, want := soakQuery(r)
				oldest := done.Load()
				result, err := c.Query(ctx, client.Query{SQL: sql, MaxRows: 4})
				if err != nil && ctx.Err() == nil {
					assert.Regexp(t, clearErrors, err.Error())
					refused.Add(1)
					time.Sleep(100 * time.Millisecond)
				} else if err == nil {
					var allowed []string
					for version := oldest; version <= begun.Load(); version++ {
						allowed = append(allowed, want(int(version)+1))
					}
					assert.Contains(t, allowed, fmt.Sprint(result.Rows), sql)
					right.Add(1)
				}
			}
		})
	}
	for _, fault := range []struct {
		name  string
		cause func()
	}{
		{"nothing", func() {}},
		{"a replica is killed", func() { replica.kill() }},
		{"a new version", publish},
		{"a shard's only worker is killed", func() { workers[1].kill(); time.Sleep(5 * time.Second); workers[1] = s.worker(2) }},
		{"a gateway is killed", func() {
			gateways[0].kill()
			gateways[0] = s.gateway("--key-store", "2GiB", "--listen", gateways[0].address())
		}},
		{"NATS is killed", func() { s.broker.kill(); time.Sleep(time.Second); s.startNATS() }},
		{"a new version, with a new replica", func() { s.worker(3); publish(); workers[2].kill() }},
	} {
		fault.cause()
		enough := right.Load() + 24 // more than were under way
		require.Eventually(t, func() bool { return right.Load() >= enough }, 3*time.Minute, 50*time.Millisecond, fault.name)
		t.Logf("after %s: %d right, %d refused", fault.name, right.Load(), refused.Load())
	}
	stop()
	clients.Wait()
	s.awaitOneVersion()
}
