package pdq

import (
	"context"
	crand "crypto/rand"
	"fmt"
	"math/rand/v2"

	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/comp"
)

// job is the server's work on one query. It holds no secret key.
type job struct {
	table   *served
	plan    *plan.Plan
	keys    *keys.Set
	cache   *cache.Cache
	threads int
	// done hears of finished work, in the seconds of plan.Seconds.
	done func(seconds float64)
	// observe, if not nil, sees each ciphertext of Match.
	observe func(circuit.Wire, he.Ciphertext)

	ring he.Ring
	comp *comp.Server
}

// answer is the paper's Answer.
func (j *job) answer(ctx context.Context, query []he.Seeded) ([]comp.Packet, error) {
	stop, err := j.start()
	if err != nil {
		return nil, err
	}
	defer stop()

	v, err := j.match(ctx, query)
	if err != nil {
		return nil, err
	}
	d, err := j.mask(ctx, v)
	if err != nil {
		return nil, err
	}
	defer d.Free()
	return j.comp.Comp(ctx, d, j.labels(), j.plan.Noise.FloodBits)
}

func (j *job) start() (stop func(), err error) {
	l := j.plan.Comp
	if j.ring, err = j.table.engine.NewRing(l.Big); err != nil {
		return nil, err
	}
	j.comp = &comp.Server{Layout: l, Keys: j.keys, Cache: j.view(l.Small), Threads: j.threads, Done: j.done}
	return j.comp.Start(j.table.engine)
}

// view returns the cached plaintexts of this table in one ring.
func (j *job) view(ring he.Params) cache.View {
	return j.cache.View(fmt.Sprint(j.table.digest, schema.DigestOf(ring), j.plan.CompLevel))
}

// match returns the index vector v, one ciphertext for each block of rows.
func (j *job) match(ctx context.Context, query []he.Seeded) ([]he.Ciphertext, error) {
	in := circuit.Inputs{Evaluator: j.keys.Match, Blocks: j.plan.Comp.Blocks(), Threads: j.threads}
	for _, seeded := range query {
		ct, err := j.ring.Load(seeded)
		if err != nil {
			return nil, err
		}
		defer ct.Free()
		in.Queries = append(in.Queries, ct)
	}
	var err error
	if in.Feature, err = j.features(); err != nil {
		return nil, err
	}
	in.Done = func(w circuit.Wire, result circuit.Value, seconds float64) {
		if j.done(seconds); j.observe != nil && result.Ct != nil {
			j.observe(w, result.Ct)
		}
	}
	return j.plan.Program.Run(ctx, in)
}

type featureKey struct {
	match.Feature
	block, level int
}

// features returns the source of the table's side of Match.
func (j *job) features() (func(index, block, level int) (circuit.Value, error), error) {
	features := j.plan.Matcher.Features
	if file := j.table.sealed; file != nil {
		return func(index, block, level int) (circuit.Value, error) {
			return circuit.Owned(file.Feature(j.ring, features[index], block, level))
		}, nil
	}
	view := j.view(j.plan.Big)
	encoder, err := comp.NewEncoder(j.ring)
	return func(index, block, level int) (circuit.Value, error) {
		f := features[index]
		pt, release, err := encoder.Cached(view, featureKey{f, block, level}, level, func(slots []uint64) {
			j.table.index.Fill(slots, f, block)
		})
		return circuit.Value{Pt: pt, Release: release}, err
	}, err
}

// mask returns d = v ⊙ f(DB), for each word that the query asks for.
func (j *job) mask(ctx context.Context, v []he.Ciphertext) (*comp.Masked, error) {
	words := j.plan.Words.Words
	if file := j.table.sealed; file != nil {
		return j.comp.MaskSealed(v, func(word, block int) (he.Ciphertext, error) {
			return file.Word(j.ring, words[word], block, j.plan.Comp.Entry())
		}), nil
	}
	source, err := cells.NewSource(ctx, j.plan.Schema, j.table.index.Columns, words, j.plan.Shape.Totals)
	if err != nil {
		return nil, err
	}
	return j.comp.Mask(ctx, v, source)
}

// labels returns, for two-sided privacy, a fresh random position for each row.
func (j *job) labels() []uint32 {
	if !j.plan.Schema.TwoSided || j.plan.Shape.Aggregate() {
		return nil
	}
	var seed [32]byte
	crand.Read(seed[:])
	labels := make([]uint32, j.plan.Schema.Rows)
	for i := range labels {
		labels[i] = uint32(i + 1)
	}
	rand.New(rand.NewChaCha8(seed)).Shuffle(len(labels), func(a, b int) { labels[a], labels[b] = labels[b], labels[a] })
	return labels
}
