package admit

import (
	"context"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/fault"
)

type purpose uint8

const (
	holding purpose = iota
	uploading
	running
	purposes
)

type claim struct {
	purpose purpose
	bytes   int64
}

// Ticket is one request's share of a Pool. Each claim replaces the one before.
type Ticket[K any] struct {
	pool    *Pool[K]
	has     claim
	wants   *claim // while it waits for its verdict
	keys    *keySet[K]
	verdict chan error
	left    chan struct{}
}

// Hold claims memory for reading, planning or sending. It waits only to grow.
func (t *Ticket[K]) Hold(ctx context.Context, bytes int64) error {
	return t.take(ctx, claim{holding, bytes}, time.After(t.pool.limits.Patience))
}

// Upload claims memory and a place for a key set.
func (t *Ticket[K]) Upload(ctx context.Context, bytes int64) error {
	return t.take(ctx, claim{uploading, bytes}, time.After(t.pool.limits.Patience))
}

// Run claims memory and a turn for a query.
func (t *Ticket[K]) Run(ctx context.Context, bytes int64) error {
	return t.take(ctx, claim{running, bytes}, nil)
}

// Fits refuses what would not fit even in an empty pool.
func (p *Pool[K]) Fits(bytes int64) error {
	if bytes < 0 || bytes > p.Spare() {
		return fault.New(fault.ErrTooCostly, "the query needs %s of the server's memory, which has %s for it\n"+
			"hint: use fewer conditions, columns or --max-rows, or have the server's --memory raised",
			humanize.Bytes(uint64(bytes)), humanize.Bytes(uint64(p.Spare())))
	}
	return nil
}

func (t *Ticket[K]) take(ctx context.Context, want claim, timeout <-chan time.Time) error {
	needed := want.bytes
	if t.keys != nil {
		needed += t.keys.bytes
	}
	err := t.pool.Fits(needed)
	if err != nil {
		return err
	}
	t.pool.change(func() { t.wants = &want })
	select {
	case err := <-t.verdict:
		return err
	case <-ctx.Done():
		err = ctx.Err()
	case <-timeout:
		err = errBusy
	}
	t.pool.change(func() {
		if t.wants == nil { // the verdict came meanwhile
			err = <-t.verdict
		}
		t.wants = nil
	})
	return err
}

// Pin keeps the key set with that digest until the ticket leaves. It reports
// whether the pool holds it.
func (t *Ticket[K]) Pin(digest string) (ok bool) {
	p := t.pool
	p.change(func() {
		if i := p.index(digest); i >= 0 {
			t.keys, ok = p.sets[i], true
			t.keys.fresh = time.Time{}
			p.sets = append(slices.Delete(p.sets, i, i+1), t.keys)
		}
	})
	return ok
}

// Keep turns the claim of Upload into a key set, of no more bytes.
func (t *Ticket[K]) Keep(digest string, value K, bytes int64) {
	p := t.pool
	p.change(func() {
		t.has = claim{}
		if p.index(digest) < 0 {
			p.sets = append(p.sets, &keySet[K]{digest, value, bytes, time.Now().Add(p.limits.Grace)})
			time.AfterFunc(p.limits.Grace, func() { p.change(func() {}) })
		}
	})
}

// Leave gives back all that the ticket has.
func (t *Ticket[K]) Leave() {
	p := t.pool
	p.change(func() {
		p.tickets, t.keys = slices.DeleteFunc(p.tickets, func(other *Ticket[K]) bool { return other == t }), nil
	})
	close(t.left)
}
