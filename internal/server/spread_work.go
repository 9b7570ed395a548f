package server

import (
	"context"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/lookup"
	"github.com/gopdq/gopdq/internal/server/scan"
	"github.com/gopdq/gopdq/internal/server/shard"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
)

// divided is a query's work as shards do it: dividedScan or dividedLookup.
type divided interface {
	share(s shard.Shard) share
	// partial shows each ciphertext of the partial answer of the table's own shard to put.
	partial(ctx context.Context, set *keyset.Set, query []he.Seeded, seed [32]byte, put func(he.Ciphertext) error) error
	// finish takes the partial answers that are not empty, in the order of the shards.
	finish(ctx context.Context, set *keyset.Set, partials [][]he.Ciphertext) ([]rounded.Ciphertext, error)
}

// share is what a query asks of one shard.
type share struct {
	// Its partial answer is count ciphertexts of the ring, at the level.
	ring         he.Params
	level, count int
	// seconds and bytes estimate its work.
	seconds float64
	bytes   int64
}

// memory returns that of the partial answer, as a frame and as ciphertexts.
func (h share) memory() int64 {
	const halves, forms = 2, 2
	return halves * forms * int64(h.count) * cost.Model{Params: h.ring}.Bytes(h.level)
}

type dividedScan struct {
	s    *Server
	t    *Served
	rows scanned
	*plan.Plan
}

func (d dividedScan) form() packing.Partial { return d.Comp.Partial(d.Noise, d.t.shard.Count) }

func (d dividedScan) share(s shard.Shard) share {
	from, to := s.Blocks(d.Schema.Rows, d.Big.N())
	form := d.form()
	h := share{ring: d.Comp.Small, level: form.Level}
	if from < to {
		h.count = form.Count
		h.seconds, h.bytes = d.Share(to - from)
	}
	if d.rows.view != nil && d.t.rows != nil {
		const copies = 3 // as shards, joined, and in the view's order
		h.bytes += d.rows.bytes + copies*d.t.wholeBytes(d.Shape.Reads())
	}
	if d.Schema.TwoSided { // each shard draws all the labels
		h.bytes += 4 * int64(d.Schema.Rows)
	}
	return h
}

func (d dividedScan) job(set *keyset.Set) *scan.Job {
	return &scan.Job{Table: d.t.Scan, Plan: d.Plan, Engine: d.t.Engine, Keys: set, Cache: d.s.Cache, Scope: d.rows.scope, Threads: d.s.options.Threads, Done: func(float64) {}}
}

func (d dividedScan) partial(ctx context.Context, set *keyset.Set, query []he.Seeded, seed [32]byte, put func(he.Ciphertext) error) (err error) {
	job := d.job(set)
	if d.rows.view != nil {
		if job.Table, err = d.t.shardOfView(ctx, d.rows.view, d.Shape.Reads()); err != nil {
			return err
		}
	}
	from, to := d.t.shard.Blocks(d.Schema.Rows, d.Big.N())
	return job.Partial(ctx, query, tracecomp.Shard{From: from, To: to, Partial: d.form(), Put: put}, seed)
}

func (d dividedScan) finish(ctx context.Context, set *keyset.Set, partials [][]he.Ciphertext) ([]rounded.Ciphertext, error) {
	return d.job(set).Finish(ctx, d.form(), partials)
}

type dividedLookup struct {
	s *Server
	t *Served
	x *servedIndex
	pir.Layout
}

func (d dividedLookup) standard() bool { return d.Grid == d.x.standard.Grid }

func (d dividedLookup) share(s shard.Shard) share {
	stripe := lookup.StripeOf(d.Layout, s)
	h := share{ring: pir.Ring(), count: d.Selectors * stripe.Links(), seconds: stripe.Share() * d.Seconds(d.standard())}
	_, h.bytes = lookup.Memory(d.Layout, d.s.options.Threads)
	if !d.standard() {
		h.bytes += stripe.Held()
	}
	return h
}

func (d dividedLookup) job(set *keyset.Set, x *servedIndex) (*lookup.Job, error) {
	matrix, err := d.s.matrix(d.t, x, d.Layout)
	return &lookup.Job{Matrix: matrix, Keys: set.Match, Threads: d.s.options.Threads, Done: func(float64) {}}, err
}

func (d dividedLookup) partial(ctx context.Context, set *keyset.Set, query []he.Seeded, _ [32]byte, put func(he.Ciphertext) error) (err error) {
	x := *d.x
	if !d.standard() { // its stripe is other bytes than those that the worker holds
		x.Built = new(*x.Built)
		if x.PageData, err = d.t.stripe(ctx, d.x, d.Layout); err != nil {
			return err
		}
	}
	job, err := d.job(set, &x)
	if err != nil {
		return err
	}
	sums, err := job.Partial(ctx, query)
	defer he.Free(sums...)
	for i := 0; i < len(sums) && err == nil; i++ {
		err = put(sums[i])
	}
	return err
}

func (d dividedLookup) finish(ctx context.Context, set *keyset.Set, partials [][]he.Ciphertext) ([]rounded.Ciphertext, error) {
	job, err := d.job(set, d.x)
	if err != nil {
		return nil, err
	}
	return job.Finish(ctx, partials)
}
