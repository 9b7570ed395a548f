// Package scan answers a query as the paper does, by testing every row.
package scan

import (
	"context"
	crand "crypto/rand"
	"fmt"
	"math/rand/v2"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/evaluate"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
)

// Job is the server's work on one query. It holds no secret key.
type Job struct {
	Table  Table
	Plan   *plan.Plan
	Engine he.Engine
	Keys   *keyset.Set
	// Cache keeps the table's prepared plaintexts, in scopes that start with Scope.
	Cache   *cache.Cache
	Scope   string
	Threads int
	// Done hears of finished work, in the seconds of Plan.Seconds.
	Done func(seconds float64)

	shard *tracecomp.Shard
	seed  [32]byte // of the labels

	order arrangement
	ring  he.Ring
	comp  *tracecomp.Server
}

// Answer is the paper's Answer.
func (j *Job) Answer(ctx context.Context, query []he.Seeded) ([]packing.Packet, error) {
	if j.shard == nil {
		crand.Read(j.seed[:])
	}
	stop, err := j.start()
	if err != nil {
		return nil, err
	}
	defer stop()
	if err := j.Table.arrange(j); err != nil {
		return nil, err
	}
	j.comp.Cache, j.comp.Shuffled = j.view("Comp", j.Plan.Comp.Small), j.order.shuffled

	v, err := j.match(ctx, query)
	if err != nil {
		return nil, err
	}
	d, err := j.Table.mask(ctx, j, v)
	if err != nil {
		return nil, err
	}
	defer d.Free()
	return j.compress(ctx, d)
}

func (j *Job) start() (stop func(), err error) {
	l := j.Plan.Comp
	if j.ring, err = j.Engine.NewRing(l.Big); err != nil {
		return nil, err
	}
	j.comp = &tracecomp.Server{
		Layout: l, MatchKeys: j.Keys.Match, CompKeys: j.Keys.Comp, FloodBits: j.Plan.Noise.FloodBits,
		Threads: j.Threads, Done: j.Done, Shard: j.shard,
	}
	return j.comp.Start(j.Engine)
}

// view returns the cached plaintexts of the table for one step, in its ring.
func (j *Job) view(step string, ring he.Params) cache.View {
	return j.Cache.Paced(fmt.Sprint(j.Scope, step, schema.DigestOf(ring), j.Plan.CompLevel, j.order.name))
}

// match is the paper's Match. It returns the index vector v, which is 1 in the
// rows that meet the condition, as one ciphertext for each block of rows.
func (j *Job) match(ctx context.Context, query []he.Seeded) ([]he.Ciphertext, error) {
	feature, err := j.Table.Features(j.Plan, j.ring, j.view("Match", j.Plan.Big))
	if err != nil {
		return nil, err
	}
	from, to := j.blocks()
	in := evaluate.Inputs{
		Evaluator: j.Keys.Match, Blocks: to - from, Threads: j.Threads, Passes: j.order.passes,
		Feature: func(index, block, level int) (evaluate.Value, error) { return feature(index, from+block, level) },
		Done:    func(_ circuit.Wire, _ evaluate.Value, seconds float64) { j.Done(seconds) },
	}
	for _, seeded := range query {
		ct, err := j.ring.Load(seeded)
		if err != nil {
			return nil, err
		}
		defer ct.Free()
		in.Queries = append(in.Queries, ct)
	}
	own, err := evaluate.Run(ctx, j.Plan.Program, in)
	v := make([]he.Ciphertext, j.Plan.Comp.Blocks())
	copy(v[from:], own)
	return v, err
}

// compress is the paper's Comp, or for an aggregate the plain sum of each word.
func (j *Job) compress(ctx context.Context, d tracecomp.Masked) ([]packing.Packet, error) {
	if j.Plan.Comp.Summary == (packing.Totals{}) {
		return j.comp.Totals(ctx, d)
	}
	if j.Plan.Fold != nil {
		return j.comp.FoldComp(ctx, d)
	}
	labels := j.order.labels
	if j.Plan.Schema.TwoSided {
		labels = j.Table.labels(j.Plan.Schema.Rows, j.seed)
	}
	return j.comp.TraceComp(ctx, d, labels)
}

// shuffled returns a random position for each row, so that the positions in
// an answer tell nothing of where its rows stand.
func shuffled(rows int, seed [32]byte) []uint32 {
	labels := make([]uint32, rows)
	for i := range labels {
		labels[i] = uint32(i + 1)
	}
	rand.New(rand.NewChaCha8(seed)).Shuffle(len(labels), func(a, b int) { labels[a], labels[b] = labels[b], labels[a] })
	return labels
}
