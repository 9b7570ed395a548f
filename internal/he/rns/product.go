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
	Rows      []int  // the rows of the sums that the block adds to
	Masks     []Poly // by row of the sums
	Diagonals [][]Poly

	// vectors, if not nil, has the steps for each of Rows, which have no masks.
	vectors [][]Ciphertext
}

// joinVectors turns blocks that multiply the same diagonals, each by a vector of its own
// and for a row of its own, into one. Each diagonal is then read once for many rows.
func (p *Product) joinVectors() {
	if len(p.Blocks) < 2 {
		return
	}
	joined := Block{Diagonals: p.Blocks[0].Diagonals}
	same := func(a, b []Poly) bool {
		return slices.EqualFunc(a, b, func(x, y Poly) bool { return &x[0][0] == &y[0][0] })
	}
	for w, b := range p.Blocks {
		if !slices.Equal(b.Rows, []int{w}) || b.Masks[w] != nil || !slices.EqualFunc(b.Diagonals, joined.Diagonals, same) {
			return
		}
		joined.Rows, joined.vectors = append(joined.Rows, w), append(joined.vectors, b.Steps)
	}
	p.Blocks = []Block{joined}
}

// Product is he.Product with its operands unwrapped.
type Product struct {
	Primes int // the level, plus one
	Galois []uint64
	Blocks []Block
	Sums   [][]Ciphertext
	// Fresh marks the sums whose contents are arbitrary, and count as zero.
	Fresh [][]bool
}

// At each position of an NTTRow, a Product is a matrix product. Its inner index
// runs over the steps of all blocks, its rows are masks and its columns are
// diagonals. A term has three factors, so the steps are first multiplied into
// whichever of the two sides is narrower, which takes the fewest products.
//
// Done term by term, it would wait for memory. So the inner index is cut into
// panels and the positions into tiles, and the operands of one panel and one tile
// are packed into scratch that stays in the cache. These sizes affect speed alone.
const (
	maxDepth   = 32      // inner indices in a panel, whose sums are reduced and stored once
	maxNarrow  = 8       // lines of the narrow side that are packed together
	packedSize = 3 << 15 // residues of scratch: 768 kB, to fit a second-level cache of 1 MB
	jobSize    = 2048    // positions that a goroutine takes at a time
)

// inner is one value of the inner index.
type inner struct {
	*Block
	step int
}

// panel is a run of the inner index whose blocks all add to the same rows.
type panel struct {
	inner []inner
	rows  []int
	first []bool // by entry of rows: no earlier panel adds to the row
}

// panels cuts the inner index into panels. It also zeroes the fresh sums to which
// none of them adds.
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
	p.joinVectors()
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
		job.narrow = max(job.narrow, min(p.lines(panel, p.narrowSide(panel)), maxNarrow))
	}
	// The scratch holds a pair for each narrow line, and PanelRows singles.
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
	permutations []*kernel.Permutation // by step
	depth        int                   // of the longest panel
	narrow       int                   // the most lines of a narrow side that are packed together
	tile         int                   // positions in a tile, a power of two
}

// tileOrder returns the offsets of all tiles, in an order that is kind to the cache.
// A step's automorphism σ makes tile t read the masks at tile σ(t). Where the steps
// are 1, σ, σ² ..., tile σ(t) reads all but one of the same tiles as t, so it goes next.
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
