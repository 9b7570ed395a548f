package rns

import (
	"context"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

const (
	// hotSums is how many sums a few steps are added to in a row. A tile of each stays in the cache.
	hotSums = 8
	// streamedTile is long, because the processor prefetches a row only after reading some of it.
	streamedTile = 8192
)

// unmaskedProduct is MaskedProduct for one row without masks. Each diagonal is
// used once, so it is streamed and not packed, past steps that stay in the cache.
func (r *Ring) unmaskedProduct(ctx context.Context, p Product, panels []panel, threads int) error {
	tile := min(streamedTile, r.n())
	return par.For(ctx, threads, p.Primes*r.n()/tile, func(job int) error {
		prime, from := job*tile/r.n(), job*tile%r.n()
		cut := func(c Ciphertext) kernel.Pair {
			return kernel.Pair{c[0][prime][from:][:tile], c[1][prime][from:][:tile]}
		}
		terms := make([]kernel.Term, streamed)
		for _, panel := range panels {
			for first := 0; first < len(p.Sums[0]); first += hotSums {
				fresh := panel.first[0]
				for group := range slices.Chunk(panel.inner, streamed) {
					for g := first; g < min(first+hotSums, len(p.Sums[0])); g++ {
						for j, k := range group {
							terms[j] = kernel.Term{X: cut(k.Steps[k.step]), Y: k.Diagonals[g][k.step][prime][from:][:tile]}
						}
						out := cut(p.Sums[0][g])
						add := out
						if fresh && p.Fresh[0][g] {
							add = kernel.Pair{}
						}
						r.Q[prime].Dot(out, add, terms[:len(group)])
					}
					fresh = false
				}
			}
		}
		return nil
	})
}
