package admit

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
)

const grace, patience = 15 * time.Second, 30 * time.Second

// rig is a pool of 100 bytes, under a clock that moves only when all are blocked.
type rig struct {
	*Pool[string]
	t       *testing.T
	left    atomic.Int64
	evicted []string
}

func withPool(t *testing.T, test func(t *testing.T, p *rig)) {
	synctest.Test(t, func(t *testing.T) {
		p := &rig{t: t}
		p.Pool = NewPool(Limits{Bytes: 100, Running: 2, Waiting: 30, KeySets: 4, Grace: grace, Patience: patience},
			func(bytes int64) { assert.GreaterOrEqual(t, bytes, int64(0)); p.left.Store(bytes) },
			func(set string) { p.evicted = append(p.evicted, set) })
		test(t, p)
	})
}

func (p *rig) enter() *Ticket[string] {
	ticket, err := p.Enter()
	require.NoError(p.t, err)
	return ticket
}

func (p *rig) upload(digest string, bytes int64) error {
	ticket := p.enter()
	defer ticket.Leave()
	err := ticket.Upload(p.t.Context(), bytes)
	if err == nil {
		ticket.Keep(digest, digest, bytes)
	}
	return err
}

// run asks for a turn in the background, and returns once it has one or waits.
func (p *rig) run(ticket *Ticket[string], bytes int64) <-chan error {
	verdict := make(chan error, 1)
	go func() { verdict <- ticket.Run(p.t.Context(), bytes) }()
	synctest.Wait()
	return verdict
}

func TestQueriesRunInOrderWithinTurnsAndMemory(t *testing.T) {
	withPool(t, func(t *testing.T, p *rig) {
		first, large, small, last := p.enter(), p.enter(), p.enter(), p.enter()
		require.NoError(t, <-p.run(first, 60))
		assert.EqualValues(t, 40, p.left.Load())
		second, third, fourth := p.run(large, 70), p.run(small, 1), p.run(last, 1)
		assert.Equal(t, Usage{RequestBytes: 60, Running: 1, Waiting: 3}, p.Usage(), "a small query passed a large one")
		first.Leave()
		require.NoError(t, <-second)
		require.NoError(t, <-third)
		assert.Equal(t, Usage{RequestBytes: 71, Running: 2, Waiting: 1}, p.Usage())
		require.NoError(t, small.Hold(t.Context(), 1), "sending needs no turn")
		require.NoError(t, <-fourth)
	})
}

func TestWhatCanNeverFitIsTooCostly(t *testing.T) {
	withPool(t, func(t *testing.T, p *rig) {
		require.ErrorIs(t, p.upload("huge", 101), fault.ErrTooCostly)
		require.NoError(t, p.upload("a", 80))
		ticket := p.enter()
		require.True(t, ticket.Pin("a"))
		require.ErrorIs(t, <-p.run(ticket, 21), fault.ErrTooCostly)
		require.NoError(t, <-p.run(ticket, 20))
	})
}

func TestNewKeysWaitForTheirQuery(t *testing.T) {
	withPool(t, func(t *testing.T, p *rig) {
		start := time.Now()
		require.NoError(t, p.upload("a", 30))
		require.NoError(t, p.upload("b", 30))
		assert.Equal(t, grace, time.Since(start), "a was evicted within its grace, or long after")

		query := p.enter()
		require.True(t, query.Pin("b"))
		require.ErrorIs(t, p.upload("c", 30), fault.ErrBusy, "b is in use")
		query.Leave()
		start = time.Now()
		require.NoError(t, p.upload("c", 30))
		assert.Zero(t, time.Since(start))
		assert.Equal(t, []string{"a", "b"}, p.evicted)
	})
}

func TestLeastRecentlyUsedKeysGoFirst(t *testing.T) {
	withPool(t, func(t *testing.T, p *rig) {
		for _, digest := range []string{"a", "b", "c", "d", "a", "e"} {
			if _, ok := p.Find(digest); !ok {
				require.NoError(t, p.upload(digest, 1))
			}
			query := p.enter()
			require.True(t, query.Pin(digest))
			query.Leave()
		}
		assert.Equal(t, []string{"b"}, p.evicted)
	})
}

func TestOldestQueryBreaksAJam(t *testing.T) {
	withPool(t, func(t *testing.T, p *rig) {
		for _, digest := range []string{"old", "young", "fresh"} {
			require.NoError(t, p.upload(digest, 15))
		}
		old, young := p.enter(), p.enter()
		require.True(t, old.Pin("old") && young.Pin("young"))
		verdict := p.run(old, 80)
		require.ErrorIs(t, <-p.run(young, 80), fault.ErrBusy)
		young.Leave()
		require.NoError(t, <-verdict)
		assert.Equal(t, []string{"young", "fresh"}, p.evicted)
	})
}

func TestTicketsAreBounded(t *testing.T) {
	withPool(t, func(t *testing.T, p *rig) {
		first := p.enter()
		for range 31 {
			p.enter()
		}
		_, err := p.Enter()
		require.ErrorIs(t, err, fault.ErrBusy)
		first.Leave()
		p.enter()
	})
}

// The rig's listener fails the test if the budget is ever overdrawn.
func TestEveryClientGetsThroughACrowd(t *testing.T) {
	withPool(t, func(t *testing.T, p *rig) {
		var clients sync.WaitGroup
		for i := range 24 {
			clients.Go(func() {
				random, digest := rand.New(rand.NewPCG(uint64(i), 0)), fmt.Sprint(i)
				keyBytes := 1 + random.Int64N(55)
				query := func(ctx context.Context) bool {
					ticket := p.enter()
					defer ticket.Leave()
					if !ticket.Pin(digest) || ticket.Hold(ctx, 2) != nil || ticket.Run(ctx, 1+random.Int64N(100-keyBytes)) != nil {
						return false
					}
					time.Sleep(time.Duration(random.IntN(500)) * time.Millisecond)
					_, held := p.Find(digest)
					return assert.True(t, held, "a running query's keys were evicted")
				}
				for answered, attempts := 0, 0; answered < 20 && assert.Less(t, attempts, 120); attempts++ {
					if _, ok := p.Find(digest); !ok && p.upload(digest, keyBytes) != nil {
						continue
					}
					time.Sleep(50 * time.Millisecond)
					ctx, cancel := context.WithTimeout(t.Context(), time.Duration(random.IntN(20))*time.Second)
					if query(ctx) {
						answered++
					}
					cancel()
				}
			})
		}
		clients.Wait()
		assert.Zero(t, p.Usage().RequestBytes)
		assert.Equal(t, 100-p.Usage().KeyBytes, p.left.Load())
	})
}

func TestDefaultMemoryIsUsable(t *testing.T) {
	assert.InDelta(t, 4<<30, DefaultMemory(), 4<<30)
	assert.Greater(t, DefaultMemory(), int64(64<<20))
}
