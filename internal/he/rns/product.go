package rns

import (
	"context"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// Block is he.Block with its operands unwrapped. A nil mask stands for 1.
type Block struct {
	Steps     []Ciphertext
	Rows      []int  // those that are not skipped
	Masks     []Poly // by row of the sums
	Diagonals [][]Poly
}

// Product is he.Product with its operands unwrapped.
type Product struct {
	Primes int
	Galois []uint64
	Blocks []Block
	Sums   [][]Ciphertext
	// Fresh marks the sums whose contents are arbitrary, and count as zero.
	Fresh [][]bool
}

// At each coefficient a Product is a matrix product. Its inner index runs over
// the steps of all blocks, its rows are masks and its columns are diagonals.
// The steps are multiplied into whichever of the two sides is narrower.
const (
	maxDepth   = 32      // inner indices between two reductions
	maxNarrow  = 8       // lines of the narrow side that are packed together
	packedSize = 3 << 15 // residues of scratch, to fit the second-level cache
	jobSize    = 2048    // coefficients that a goroutine takes at a time
)

// inner is one value of the inner index.
type inner struct {
	*Block
	step int
}

// panel is a run of the inner index on which the same rows are live.
type panel struct {
	inner []inner
	rows  []int
	first []bool // by entry of rows: no earlier panel adds to the row
}

// panels also zeroes the fresh sums to which nothing is added.
func (p *Product) panels() []panel {
	var panels []panel
	touched := make([]bool, len(p.Sums))
	for b := range p.Blocks {
		block := &p.Blocks[b]
		for k := 0; k < len(p.Galois) && len(block.Rows) > 0; k++ {
			if n := len(panels); n == 0 || len(panels[n-1].inner) == maxDepth || k == 0 && !slices.Equal(panels[n-1].rows, block.Rows) {
				first := make([]bool, len(block.Rows))
				for i, w := range block.Rows {
					first[i], touched[w] = !touched[w], true
				}
				panels = append(panels, panel{rows: block.Rows, first: first})
			}
			last := &panels[len(panels)-1]
			last.inner = append(last.inner, inner{block, k})
		}
	}
	for w, sums := range p.Sums {
		for g, sum := range sums {
			if p.Fresh[w][g] && !touched[w] {
				for _, row := range slices.Concat(sum[0], sum[1]) {
					clear(row)
				}
			}
		}
	}
	return panels
}

// MaskedProduct adds to p.Sums, on up to threads goroutines.
func (r *Ring) MaskedProduct(ctx context.Context, p Product, threads int) error {
	panels := p.panels()
	if len(panels) == 0 || len(p.Sums[0]) == 0 {
		return ctx.Err()
	}
	if len(p.Sums) == 1 && !slices.ContainsFunc(p.Blocks, func(b Block) bool { return len(b.Rows) == 0 || b.Masks[0] != nil }) {
		return r.unmaskedProduct(ctx, p, panels, threads)
	}
	job := &productJob{Ring: r, Product: p}
	for _, a := range p.Galois {
		job.permutations = append(job.permutations, kernel.NewPermutation(a, r.logN))
	}
	for _, panel := range panels {
		job.depth = max(job.depth, len(panel.inner))
		job.narrow = max(job.narrow, min(len(panel.rows), len(p.Sums[0]), maxNarrow))
	}
	job.tile = min(jobSize, r.n())
	for job.tile*job.depth*(2*job.narrow+kernel.PanelRows) > packedSize {
		job.tile /= 2
	}
	order := job.tileOrder()
	runs := slices.Collect(slices.Chunk(order, jobSize/job.tile))
	return par.For(ctx, threads, p.Primes*len(runs), func(i int) error {
		t := job.newTiler(i / len(runs))
		defer scratches.Put(t.packed)
		for _, offset := range runs[i%len(runs)] {
			for _, panel := range panels {
				if err := ctx.Err(); err != nil {
					return err
				}
				t.multiply(panel, offset)
			}
		}
		return nil
	})
}

// productJob is what the goroutines of one MaskedProduct share.
type productJob struct {
	*Ring
	Product
	permutations        []*kernel.Permutation
	depth, narrow, tile int
}

// tileOrder returns the offsets of all tiles, along the orbits of the second
// step. Where the steps are its powers, a tile then reads nearly the same parts
// of the masks as the one before.
func (j *productJob) tileOrder() []int {
	next := j.permutations[min(1, len(j.permutations)-1)]
	var order []int
	seen := make([]bool, j.n()/j.tile)
	for start := range seen {
		for t := start; !seen[t]; t = next.Source(t*j.tile) / j.tile {
			seen[t], order = true, append(order, t*j.tile)
		}
	}
	return order
}
