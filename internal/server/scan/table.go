package scan

import (
	"context"

	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/evaluate"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
)

// Table is the table's side of Match and of Mask: Clear or Encrypted.
type Table interface {
	arrange(j *Job) error
	// Features returns the source of what the plan's circuit reads of each row.
	Features(p *plan.Plan, ring he.Ring, view cache.View) (evaluate.Features, error)
	// mask is the paper's Mask: d = v ⊙ f(DB), for each word that the query asks for.
	mask(ctx context.Context, j *Job, v []he.Ciphertext) (tracecomp.Masked, error)
	// labels returns the position of each row in the answer of a two-sided table.
	labels(rows int, seed [32]byte) []uint32
}

// Clear is a table that the server can read.
type Clear struct {
	*features.Table
	shuffled []*cache.Encoder // as in arrangement
}

type featureKey struct {
	match.Feature
	block, level int
}

// Features computes each as a plaintext, unless the cache has it.
func (t Clear) Features(p *plan.Plan, ring he.Ring, view cache.View) (evaluate.Features, error) {
	encoder, err := cache.NewEncoder(ring)
	if err != nil {
		return nil, err
	}
	return func(index, block, level int) (evaluate.Value, error) {
		f, encoder := p.Matcher.Features[index], encoder
		if t.shuffled != nil {
			encoder = t.shuffled[block]
		}
		pt, release, err := encoder.Cached(view, featureKey{f, block, level}, level, func(slots he.SlotVector) { t.Fill(slots, f, block) })
		return evaluate.Value{Pt: pt, Release: release}, err
	}, nil
}

func (t Clear) mask(ctx context.Context, j *Job, v []he.Ciphertext) (tracecomp.Masked, error) {
	return t.maskWith(ctx, j, v, func(words tracecomp.Words) tracecomp.Words { return words })
}

func (Clear) labels(rows int, seed [32]byte) []uint32 { return shuffled(rows, seed) }

func (t Clear) maskWith(ctx context.Context, j *Job, v []he.Ciphertext, change func(tracecomp.Words) tracecomp.Words) (tracecomp.Masked, error) {
	source, err := cells.NewSource(ctx, j.Plan.Schema, t.Columns, j.Plan.Words.Words, j.Plan.Shape.Totals)
	if err != nil {
		he.Free(v...)
		return nil, err
	}
	source.First = t.First
	return j.comp.MaskClear(ctx, v, change(source))
}

// Encrypted is a table of ciphertexts.
type Encrypted struct{ *encrypted.File }

// Features reads each from the file.
func (t Encrypted) Features(p *plan.Plan, ring he.Ring, _ cache.View) (evaluate.Features, error) {
	return func(index, block, level int) (evaluate.Value, error) {
		return evaluate.Owned(t.Feature(ring, p.Matcher.Features[index], block, level))
	}, nil
}

func (Encrypted) labels(rows int, seed [32]byte) []uint32 { return shuffled(rows, seed) }

//nolint:unparam // The error is part of the interface Table.
func (t Encrypted) mask(_ context.Context, j *Job, v []he.Ciphertext) (tracecomp.Masked, error) {
	return tracecomp.MaskEncrypted(v, func(word, block int) (he.Ciphertext, error) {
		return t.Word(j.ring, j.Plan.Words.Words[word], block, j.Plan.Comp.Entry())
	}), nil
}
