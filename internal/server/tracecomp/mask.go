package tracecomp

import (
	"context"

	"github.com/gopdq/gopdq/internal/he"
)

// Masked is the paper's d = v ⊙ f(DB), for every word. It is never held whole:
// each pass asks for its own piece. There is one for each packing.Mask.
type Masked interface {
	// Free releases the ciphertexts that it holds.
	Free()

	// empty reports whether a word is sure to be 0 in the rows from to to.
	empty(word, from, to int) bool
	// powerSums adds the pass's diagonals times its words to its sums, and totals
	// the words themselves.
	powerSums(ctx context.Context, p *pass) error
	totals(ctx context.Context, p *pass) error
}

// Unmasked is the Masked of packing.Paired: ciphertexts of the small ring, which
// stay the caller's, as one word.
type Unmasked []he.Ciphertext

// Free does nothing.
func (Unmasked) Free() {}

func (Unmasked) empty(_, _, _ int) bool { return false }

func (u Unmasked) powerSums(ctx context.Context, p *pass) error {
	return p.vector(ctx, p.sums[0], u[p.parts[0]:][:len(p.parts)], p.Threads)
}

func (u Unmasked) totals(_ context.Context, p *pass) error {
	return p.accumulate(&p.sums[0][0], u[p.parts[0]:][:len(p.parts)], nil)
}
