package rns

import (
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/ring"
)

// productShape has every period-th row live in a block, starting from the block's number.
type productShape struct{ blocks, steps, rows, columns, period int }

func (w twin) product(s productShape) Product {
	p := Product{Primes: len(w.Q)}
	polys := make([]Poly, 23)
	for i := range polys {
		polys[i] = w.poly(p.Primes)
	}
	draw := func() Poly { return polys[w.rng.IntN(len(polys))] }
	for a := uint64(1); len(p.Galois) < s.steps; a = a * 5 % uint64(2*w.n()) {
		p.Galois = append(p.Galois, a)
	}
	for b := range s.blocks {
		block := Block{Masks: make([]Poly, s.rows), Diagonals: make([][]Poly, s.columns)}
		for row := b % s.period; row < s.rows; row += s.period {
			block.Rows = append(block.Rows, row)
			if row != 0 {
				block.Masks[row] = draw()
			}
		}
		for range s.steps {
			block.Steps = append(block.Steps, Ciphertext{draw(), draw()})
			for g := range block.Diagonals {
				block.Diagonals[g] = append(block.Diagonals[g], draw())
			}
		}
		p.Blocks = append(p.Blocks, block)
	}
	p.Sums, p.Fresh = make([][]Ciphertext, s.rows), make([][]bool, s.rows)
	for row := range s.rows {
		for g := range s.columns {
			p.Sums[row] = append(p.Sums[row], Ciphertext{w.Clone(draw()), w.Clone(draw())})
			p.Fresh[row] = append(p.Fresh[row], (row+g)%2 == 0)
		}
	}
	return p
}

// naiveSums follows the definition, in Lattigo's arithmetic.
func (w twin) naiveSums(p Product) [][]*rlwe.Ciphertext {
	r, sums := w.ringQ(p.Primes), make([][]*rlwe.Ciphertext, len(p.Sums))
	for row := range sums {
		for g, start := range p.Sums[row] {
			sum := rlwe.NewCiphertext(w.params, 1, p.Primes-1)
			if !p.Fresh[row][g] {
				sum = w.theirCiphertext(start)
			}
			sums[row] = append(sums[row], sum)
		}
	}
	masked := r.NewPoly()
	for k, a := range p.Galois {
		sources, err := ring.AutomorphismNTTIndex(w.n(), r.NthRoot(), a)
		require.NoError(w.t, err)
		for _, b := range p.Blocks {
			for _, row := range b.Rows {
				for half, step := range b.Steps[k] {
					masked.Copy(theirs(step))
					if b.Masks[row] != nil {
						r.AutomorphismNTTWithIndex(theirs(b.Masks[row]), sources, masked)
						r.MulCoeffsBarrett(masked, theirs(step), masked)
					}
					for g, sum := range sums[row] {
						r.MulCoeffsBarrettThenAdd(masked, theirs(b.Diagonals[g][k]), sum.Value[half])
					}
				}
			}
		}
	}
	return sums
}

func TestMaskedProductFollowsItsDefinition(t *testing.T) {
	eachTwin(t, []widths{{4, []int{50}, []int{50}}, {10, []int{50, 40}, []int{50}}}, func(w twin) {
		for _, shape := range []productShape{
			{3, 12, 7, 3, 1},  // a panel spans blocks
			{1, 35, 2, 11, 1}, // a block spans panels, and the masks are the narrow side
			{2, 2, 11, 10, 1}, // the narrow side is packed in two goes
			{3, 3, 20, 3, 7},  // the narrow side changes, and some rows get nothing
			{2, 1, 1, 1, 1},
			{3, 13, 1, 11, 1}, // there is no mask, and more sums than stay in the cache
			{0, 1, 2, 2, 1},
		} {
			w.checkProduct(shape)
		}
	})
}

func TestMaskedProductSplitsALargeRingIntoJobs(t *testing.T) {
	eachTwin(t, []widths{{13, []int{45}, []int{50}}}, func(w twin) { w.checkProduct(productShape{2, 8, 3, 2, 1}) })
}

func TestVectorsThatShareTheirDiagonalsAreJoined(t *testing.T) {
	eachTwin(t, []widths{{10, []int{50, 40}, []int{50}}}, func(w twin) {
		for _, shape := range []productShape{{3, 35, 3, 5, 3}, {11, 2, 11, 3, 11}} {
			p := w.product(shape)
			for row := range p.Blocks {
				p.Blocks[row].Masks[row], p.Blocks[row].Diagonals = nil, p.Blocks[0].Diagonals
			}
			joined := p
			joined.joinVectors()
			require.Len(w.t, joined.Blocks, 1)
			w.check(p)

			p.Blocks[1].Diagonals = w.product(shape).Blocks[1].Diagonals
			w.check(p)
		}
	})
}

func (w twin) checkProduct(shape productShape) { w.check(w.product(shape)) }

func (w twin) check(p Product) {
	want := w.naiveSums(p)
	require.NoError(w.t, w.MaskedProduct(w.t.Context(), p, 2))
	for row, sums := range p.Sums {
		for g, sum := range sums {
			w.same(want[row][g].Value, sum)
		}
	}
}
