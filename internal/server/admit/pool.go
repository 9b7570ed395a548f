// Package admit keeps a server within its limits. It shares one budget of memory
// among requests, key sets and the cache of plaintexts, which gets what the
// other two leave.
package admit

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// Limits are those of a Pool. All are positive.
type Limits struct {
	Bytes int64
	// Running queries and Waiting requests together bound the tickets.
	Running, Waiting int
	KeySets          int
	// Grace is how long a new key set is kept for its first query.
	Grace time.Duration
	// Patience is how long a request may wait with its body unread. Until the
	// body is read, nothing tells that its sender has gone.
	Patience time.Duration
}

// Pool hands out memory and turns to run, and holds key sets of type K. It is
// safe for concurrent use.
type Pool[K any] struct {
	limits  Limits
	spare   func(bytes int64)
	evicted func(K)

	mu        sync.Mutex
	tickets   []*Ticket[K] // oldest first
	sets      []*keySet[K] // least recently used first
	evictions int
	// resident is what indexes take of the budget.
	resident atomic.Int64
}

type keySet[K any] struct {
	digest string
	value  K
	bytes  int64
	// fresh is when a set that no query has named yet loses its protection.
	fresh time.Time
}

// NewPool returns a pool. spare hears of the bytes that are left whenever they
// may have changed, and evicted of each key set that goes. Neither may call the pool.
func NewPool[K any](limits Limits, spare func(bytes int64), evicted func(K)) *Pool[K] {
	spare(limits.Bytes)
	return &Pool[K]{limits: limits, spare: spare, evicted: evicted}
}

// Bytes returns the budget.
func (p *Pool[K]) Bytes() int64 { return p.limits.Bytes }

// SetResident sets aside that much of the budget, in place of what was before.
func (p *Pool[K]) SetResident(bytes int64) { p.change(func() { p.resident.Store(bytes) }) }

// Spare returns what is not set aside.
func (p *Pool[K]) Spare() int64 { return p.limits.Bytes - p.resident.Load() }

// Usage is a pool's state at one moment.
type Usage struct {
	RequestBytes, KeyBytes               int64
	Running, Waiting, KeySets, Evictions int
}

// Usage returns the present state.
func (p *Pool[K]) Usage() Usage {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.usage()
}

func (p *Pool[K]) usage() Usage {
	u := Usage{KeySets: len(p.sets), Evictions: p.evictions}
	for _, t := range p.tickets {
		u.RequestBytes += t.has.bytes
		if t.has.purpose == running {
			u.Running++
		} else if t.wants != nil {
			u.Waiting++
		}
	}
	for _, set := range p.sets {
		u.KeyBytes += set.bytes
	}
	return u
}

var errBusy = fault.New(fault.ErrBusy, "the server is busy\nhint: ask again later")

// Enter admits a request, unless too many are under way. It must Leave.
func (p *Pool[K]) Enter() (*Ticket[K], error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.tickets)-p.limits.Running >= p.limits.Waiting {
		return nil, errBusy
	}
	t := &Ticket[K]{pool: p, verdict: make(chan error, 1), left: make(chan struct{})}
	p.tickets = append(p.tickets, t)
	return t, nil
}

// Drain waits for the requests that have entered so far to leave.
func (p *Pool[K]) Drain(ctx context.Context) error {
	p.mu.Lock()
	tickets := slices.Clone(p.tickets)
	p.mu.Unlock()
	for _, t := range tickets {
		select {
		case <-t.left:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// Find returns the key set with that digest. Only Ticket.Pin keeps it in the pool.
func (p *Pool[K]) Find(digest string) (value K, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i := p.index(digest); i >= 0 {
		return p.sets[i].value, true
	}
	return value, false
}

func (p *Pool[K]) index(digest string) int {
	return slices.IndexFunc(p.sets, func(set *keySet[K]) bool { return set.digest == digest })
}

// change makes a change to the pool, and then serves those who wait.
func (p *Pool[K]) change(apply func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	apply()
	granted := p.dispatch()
	u := p.usage()
	p.spare(p.Spare() - u.RequestBytes - u.KeyBytes) // before anyone uses what they got
	for _, t := range granted {
		t.verdict <- nil
	}
}
