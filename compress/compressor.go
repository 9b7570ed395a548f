package compress

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gopdq/gopdq/internal/he"
)

// Compressor is the server's side of a plan. It keeps the encoded diagonals of
// its matrix, so that later calls are faster than the first.
//
// Its methods leave their operands as they are, and return new ciphertexts. They
// may be called from many goroutines, and take turns.
type Compressor[C any] struct {
	plan   *Plan
	scheme he.Slots[C]
	table  [][]uint32 // for the form Table: word, then position

	mu     sync.Mutex // held by a call
	closed bool

	caching sync.Mutex // held by one of its threads
	cache   map[diagonal]prepared
	cached  int // bytes
}

// New returns a Compressor for a plan of any form but Table.
func New[C any](plan *Plan, scheme Scheme[C]) (*Compressor[C], error) {
	c, err := newCompressor(plan, scheme)
	if err == nil && plan.opts.Form == Table {
		return nil, errors.New("compress: a plan of the form Table needs its table\nhint: call NewTable")
	}
	return c, err
}

func newCompressor[C any](plan *Plan, scheme Scheme[C]) (*Compressor[C], error) {
	if err := plan.needForm("New"); err != nil {
		return nil, err
	}
	slots := he.Unwrap(scheme)
	if slots == nil {
		return nil, errors.New("compress: the scheme is empty\nhint: get one from package lattigo or helib")
	}
	if n, t := slots.Shape(); n != plan.slots || t != plan.field.P() {
		return nil, fmt.Errorf("compress: the scheme has %d slots modulo %d, and the plan %d modulo %d", n, t, plan.slots, plan.field.P())
	}
	return &Compressor[C]{plan: plan, scheme: slots, cache: map[diagonal]prepared{}}, nil
}

// Close frees the diagonals at once. It may be called twice.
func (c *Compressor[C]) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range c.cache {
		p.plaintext.Free()
	}
	c.cache, c.closed = nil, true
}

// run checks a call's form and vectors, and then does its work in a run.
func (c *Compressor[C]) run(ctx context.Context, call string, form Form, work func(*run[C]) []*held[C], vectors ...[]C) ([]C, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return nil, errors.New("compress: the Compressor is closed")
	}
	if err := c.plan.needForm(call, form); err != nil {
		return nil, err
	}
	for _, vector := range vectors {
		if len(vector) != c.plan.Inputs() {
			return nil, fmt.Errorf("compress: %s got a vector in %d ciphertexts, and the plan has %d", call, len(vector), c.plan.Inputs())
		}
	}
	r := &run[C]{Compressor: c, ctx: ctx, live: map[*held[C]]bool{}}
	out, err := r.finish(work(r))
	if err != nil {
		return nil, fmt.Errorf("compress: %s: %w", call, err)
	}
	return out, nil
}

// multiply is a call whose input enters the matrix product as it is.
func (c *Compressor[C]) multiply(ctx context.Context, call string, form Form, x []C) ([]C, error) {
	return c.run(ctx, call, form, func(r *run[C]) []*held[C] { return r.pegasus(borrow(x)) }, x)
}
