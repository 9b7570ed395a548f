package rns

import (
	"context"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// unmaskedProduct is MaskedProduct for one row without masks. Each diagonal is
// used once, so it is streamed and not packed, past steps that stay in the cache.
func (r *Ring) unmaskedProduct(ctx context.Context, p Product, panels []panel, threads int) error {
	tile := min(jobSize, r.n())
	return par.For(ctx, threads, p.Primes*r.n()/tile, func(job int) error {
		prime, from := job*tile/r.n(), job*tile%r.n()
		cut := func(c Ciphertext) kernel.Pair {
			return kernel.Pair{c[0][prime][from:][:tile], c[1][prime][from:][:tile]}
		}
		terms := make([]kernel.Term, streamed)
		for _, panel := range panels {
			for g, sum := range p.Sums[0] {
				out := cut(sum)
				add := out
				if panel.first[0] && p.Fresh[0][g] {
					add = kernel.Pair{}
				}
				for group := range slices.Chunk(panel.inner, streamed) {
					for j, k := range group {
						terms[j] = kernel.Term{X: cut(k.Steps[k.step]), Y: k.Diagonals[g][k.step][prime][from:][:tile]}
					}
					r.Q[prime].Dot(out, add, terms[:len(group)])
					add = out
				}
			}
		}
		return nil
	})
}
