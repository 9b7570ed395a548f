package rns

import (
	"sync"

	"github.com/gopdq/gopdq/internal/kernel"
)

const wideLines = 1

// tiler multiplies one tile of coefficients at a time, modulo one prime.
type tiler struct {
	*productJob
	prime   int
	m       *kernel.Modulus
	scratch *[]uint64
	// terms[line][k] has step k times that line of the narrow side in X, and the
	// line of the wide side that is in hand in Y.
	terms  [][]kernel.Term
	offset int
}

var scratches = sync.Pool{New: func() any {
	scratch := make([]uint64, packedSize)
	return &scratch
}}

func (j *productJob) newTiler(prime int) *tiler {
	t := &tiler{productJob: j, prime: prime, m: j.Q[prime], terms: make([][]kernel.Term, j.narrow)}
	t.scratch, _ = scratches.Get().(*[]uint64)
	rest := *t.scratch
	take := func() (row []uint64) {
		row, rest = rest[:j.tile], rest[j.tile:]
		return row
	}
	for line := range t.terms {
		t.terms[line] = make([]kernel.Term, j.depth)
		for k := range j.depth {
			term := &t.terms[line][k]
			if term.Y = t.terms[0][k].Y; line == 0 {
				term.Y = take()
			}
			term.X = kernel.Pair{take(), take()}
		}
	}
	return t
}

func (t *tiler) free() { scratches.Put(t.scratch) }

func (t *tiler) cut(p Poly) []uint64 { return t.rowOrOnes(p, t.prime)[t.offset:][:t.tile] }

func (t *tiler) cutPair(c Ciphertext) kernel.Pair { return kernel.Pair{t.cut(c[0]), t.cut(c[1])} }

// side is the masks or the diagonals. It fills out with a tile of one of its lines.
type side func(out []uint64, line int, k inner)

func (t *tiler) multiply(p panel, offset int) {
	t.offset = offset
	masks := func(out []uint64, line int, k inner) {
		t.m.Permute(out, t.rowOrOnes(k.Masks[p.rows[line]], t.prime), t.permutations[k.step], offset)
	}
	diagonals := func(out []uint64, line int, k inner) { copy(out, t.cut(k.Diagonals[line][k.step])) }
	narrow, wide, narrowCount, wideCount := side(diagonals), side(masks), len(t.Sums[0]), len(p.rows)
	swapped := wideCount < narrowCount
	if swapped {
		narrow, wide, narrowCount, wideCount = wide, narrow, wideCount, narrowCount
	}
	for from := 0; from < narrowCount; from += t.narrow {
		lines := t.terms[:min(t.narrow, narrowCount-from)]
		for k, index := range p.inner {
			y := lines[0][k].Y
			step := []kernel.Term{{X: t.cutPair(index.Steps[index.step]), Y: y}}
			for line, terms := range lines {
				narrow(y, from+line, index)
				t.m.Dot(terms[k].X, kernel.Pair{}, step)
			}
		}
		for other := range wideCount {
			for k, index := range p.inner {
				wide(lines[0][k].Y, other, index)
			}
			for line, terms := range lines {
				row, g := other, from+line
				if swapped {
					row, g = g, row
				}
				sum := t.cutPair(t.Sums[p.rows[row]][g])
				add := sum
				if p.first[row] && t.Fresh[p.rows[row]][g] {
					add = kernel.Pair{}
				}
				t.m.Dot(sum, add, terms[:len(p.inner)])
			}
		}
	}
}
