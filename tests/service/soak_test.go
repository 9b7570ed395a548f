//go:build unix

package service

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Run it as
//
//	go test ./tests/service -run Sixteen -soak [-build=-race]
//
// The keys of all the clients together are more than the server's memory.
func TestSixteenClientsStayWithinMemory(t *testing.T) {
	if !*soak {
		t.Skip("it takes minutes: run it with -soak")
	}
	const memory, rows = 400 << 20, 2000
	owner := newUser(t)
	owner.write("t.csv", table(rows, 0))
	s := owner.serve("t.csv", "--memory", fmt.Sprint(memory))
	url := s.url

	ctx, stop := context.WithCancel(t.Context())
	var clients sync.WaitGroup
	defer clients.Wait()
	defer stop()
	var served [3][16]atomic.Bool
	var answers, refusals atomic.Int64
	for i := range 16 {
		u := newUser(t)
		clients.Go(func() {
			for id := i; ctx.Err() == nil; id = (id + 16) % rows {
				o := u.ask(url, id)
				var got, version int
				if o.status != 0 {
					refusals.Add(1)
					assert.Regexp(t, "no reply from|the server is busy", o.stderr)
					assert.Equal(t, 1, o.status, o.stderr)
				} else if _, err := fmt.Sscanf(o.stdout, "note\nrow %d of v%d\n", &got, &version); assert.NoError(t, err) {
					answers.Add(1)
					assert.Equal(t, fmt.Sprintf("note\nrow %d of v%d\n", id, version), o.stdout)
					served[version][i].Store(true)
				}
			}
		})
	}
	allServed := func(version int) {
		for i := 0; i < 16; time.Sleep(50 * time.Millisecond) {
			require.False(t, t.Failed())
			if served[version][i].Load() {
				i++
			}
		}
		assert.Positive(t, s.metric("pdq_key_evictions_total"))
	}
	end := func() {
		s.stop()
		peak := int64(s.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // its type varies
		if runtime.GOOS != "darwin" {
			peak <<= 10
		}
		t.Logf("%d answers and %d refusals so far; peak resident memory %d MiB of %d", answers.Load(), refusals.Load(), peak>>20, memory>>20)
		if !strings.Contains(*buildFlags, "-race") { // which multiplies memory
			assert.Less(t, peak, int64(memory+programBytes))
		}
	}
	allServed(0)
	owner.write("t.csv", table(rows, 1))
	allServed(1)
	end()
	owner.write("t.csv", table(rows, 2))
	s = owner.serve("t.csv", "--memory", fmt.Sprint(memory), "--listen", s.address())
	allServed(2)
	stop()
	clients.Wait()
	end()
}

// programBytes is the resident size of the program's own code, with a small table.
const programBytes = 48 << 20
