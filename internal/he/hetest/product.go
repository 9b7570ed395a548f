package hetest

import (
	"context"

	"github.com/gopdq/gopdq/internal/he"
)

// product draws a Product and its result. Every block skips the last row, and
// every other block skips row 1 as well.
func (p *party) product(level, blocks, rows, columns int, galois []uint64) (he.Product, [][]poly) {
	product := he.Product{Level: level, Galois: galois, Sums: make([][]he.Ciphertext, rows)}
	want := make([][]poly, rows)
	for w := range rows {
		product.Sums[w], want[w] = make([]he.Ciphertext, columns), make([]poly, columns)
		for g := range columns {
			want[w][g] = p.zero()
			if (w+g)%3 == 1 {
				want[w][g], product.Sums[w][g] = p.cipher(min(top, level+g%2))
			}
		}
	}
	for i := range blocks {
		b := he.Block{
			Steps:     make([]he.Ciphertext, len(galois)),
			Masks:     make([]he.Plaintext, rows),
			Diagonals: make([][]he.Plaintext, columns),
		}
		if rows > 1 {
			b.Skip = make([]bool, rows)
			b.Skip[1] = i%2 == 0
			b.Skip[rows-1] = true
		}
		masks := make([]poly, rows)
		for w := range masks {
			masks[w] = p.monomial(1, 0)
			if (w+i)%3 != 2 {
				masks[w], b.Masks[w] = p.plain(min(top, level+w%2))
			}
		}
		for k, a := range galois {
			var step poly
			step, b.Steps[k] = p.cipher(min(top, level+k%2))
			for g := range columns {
				diagonal, pt := p.plain(min(top, level+g%2))
				b.Diagonals[g] = append(b.Diagonals[g], pt)
				term := mul(step, diagonal, p.T)
				for w, mask := range masks {
					if b.Skip == nil || !b.Skip[w] {
						want[w][g] = add(want[w][g], mul(automorphism(mask, a, p.T), term, p.T), p.T)
					}
				}
			}
		}
		product.Blocks = append(product.Blocks, b)
	}
	return product, want
}

func testMaskedProduct(p *party) {
	eval := p.evaluator() // automorphisms of plaintexts need no key
	galois := []uint64{1, 5, uint64(2*p.N() - 1), 25, uint64(2*p.N() - 5)}
	for _, c := range []struct{ level, blocks, rows, columns, steps, threads int }{
		{1, 1, 1, 1, 1, 1}, {1, 3, 4, 3, 5, 1}, {2, 2, 6, 5, 2, 3}, {top, 3, 1, 2, 3, 2}, {1, 0, 2, 2, 1, 2},
	} {
		product, want := p.product(c.level, c.blocks, c.rows, c.columns, galois[:c.steps])
		// Sums carry over from one call to the next.
		first, rest := product, product
		first.Blocks, rest.Blocks = product.Blocks[:c.blocks/2], product.Blocks[c.blocks/2:]
		p.NoError(eval.MaskedProduct(p.t.Context(), first, c.threads))
		p.NoError(eval.MaskedProduct(p.t.Context(), rest, c.threads))
		for w, row := range product.Sums {
			for g, sum := range row {
				p.NotNil(sum)
				p.holds(sum, want[w][g], c.level)
			}
		}
	}

	// A lookup in several blocks has the identity for all its steps.
	product, want := p.product(1, 1, 1, 4, []uint64{1, 1, 1})
	p.NoError(eval.MaskedProduct(p.t.Context(), product, 1))
	for g, sum := range product.Sums[0] {
		p.holds(sum, want[0][g], 1)
	}

	product, _ = p.product(1, 1, 1, 1, galois[:1])
	ctx, cancel := context.WithCancel(p.t.Context())
	cancel()
	p.ErrorIs(eval.MaskedProduct(ctx, product, 2), context.Canceled)
}
