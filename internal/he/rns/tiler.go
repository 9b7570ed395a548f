package rns

import (
	"sync"

	"github.com/gopdq/gopdq/internal/he/kernel"
)

// ahead is how many tiles are on their way from memory while one is packed. They
// are too short, and too many, for the processor to prefetch them by itself.
const ahead = 4

var scratches = sync.Pool{New: func() any { return new(kernel.Panel) }}

// tiler is one goroutine's share of a MaskedProduct: it multiplies one panel on
// one tile of positions at a time, modulo one prime.
type tiler struct {
	*productJob
	prime  int
	m      *kernel.Modulus
	packed *kernel.Panel
	spare  kernel.NTTRow // borrowed from the singles, which are packed after its last use
	sums   []kernel.Sum  // where the next MulPanel writes

	// The arguments of the running call of multiply.
	panel
	offset int
}

func (j *productJob) newTiler(prime int) *tiler {
	t := &tiler{productJob: j, prime: prime, m: j.Q[prime]}
	t.packed, _ = scratches.Get().(*kernel.Panel)
	t.packed.Reset(j.tile, j.depth, j.narrow)
	t.spare = t.packed.Y(0, 1, 0)
	return t
}

// cut returns the tile of p that starts at offset.
func (t *tiler) cut(p Poly, offset int) kernel.NTTRow {
	return t.rowOrOnes(p, t.prime)[offset:][:t.tile]
}

func (t *tiler) cutPair(c Ciphertext) kernel.Pair {
	return kernel.Pair{t.cut(c[0], t.offset), t.cut(c[1], t.offset)}
}

// side is the masks or the diagonals, whose lines are rows or columns of the sums.
type side bool

const masks, diagonals side = true, false

func (p *Product) lines(of panel, s side) int {
	if s == masks {
		return len(of.rows)
	}
	return len(p.Sums[0])
}

// narrowSide returns the side that is packed with the steps.
func (p *Product) narrowSide(of panel) side {
	return side(of.inner[0].vectors != nil || p.lines(of, masks) < p.lines(of, diagonals))
}

// source returns the memory that a tile of one side is read from. A mask is read
// through its step's automorphism, which maps whole tiles to tiles.
func (t *tiler) source(s side, line int, k inner) kernel.NTTRow {
	if s == masks {
		return t.cut(k.Masks[t.rows[line]], t.permutations[k.step].Source(t.offset)&-t.tile)
	}
	return t.cut(k.Diagonals[line][k.step], t.offset)
}

// prefetch asks for the tile that comes some way after (line, k).
func (t *tiler) prefetch(s side, line, k int) {
	for k += ahead; k >= len(t.inner); k -= len(t.inner) {
		line++
	}
	if line < t.lines(t.panel, s) {
		kernel.Prefetch(t.source(s, line, t.inner[k]))
	}
}

// read copies the tile of one side at (line, k) to out, permuted if it is a mask.
func (t *tiler) read(out kernel.NTTRow, s side, line, k int) {
	t.prefetch(s, line, k)
	index := t.inner[k]
	if s == masks {
		t.m.Permute(out, t.rowOrOnes(index.Masks[t.rows[line]], t.prime), t.permutations[index.step], t.offset)
	} else {
		copy(out, t.source(s, line, index))
	}
}

// packNarrow multiplies the steps by some lines of one side, into the packed pairs.
func (t *tiler) packNarrow(s side, from, lines int) {
	step := func(k int) kernel.Pair { return t.cutPair(t.inner[k].Steps[t.inner[k].step]) }
	for line := range lines {
		for k := range t.inner {
			if line == 0 && k+ahead < len(t.inner) {
				for _, row := range step(k + ahead) {
					kernel.Prefetch(row)
				}
			}
			t.read(t.spare, s, from+line, k)
			t.m.Dot(t.packed.X(line, k), kernel.Pair{}, []kernel.Term{{X: step(k), Y: t.spare}})
		}
	}
}

// packVectors copies the steps of some rows into the packed pairs.
func (t *tiler) packVectors(from, lines int) {
	for line, steps := range t.inner[0].vectors[from:][:lines] {
		for k, index := range t.inner {
			for half, row := range t.cutPair(steps[index.step]) {
				kernel.Prefetch(t.cut(steps[min(index.step+ahead, len(steps)-1)][half], t.offset))
				copy(t.packed.X(line, k)[half], row)
			}
		}
	}
}

// addSum queues the sum at a line of the narrow side and one of the other.
func (t *tiler) addSum(narrow side, line, other int) {
	row, g := other, line
	if narrow == masks {
		row, g = g, row
	}
	w := t.rows[row]
	sum := kernel.Sum{Out: t.cutPair(t.Sums[w][g])}
	if !t.first[row] || !t.Fresh[w][g] {
		sum.Add = sum.Out
	}
	kernel.Prefetch(sum.Out[0])
	kernel.Prefetch(sum.Out[1])
	t.sums = append(t.sums, sum)
}

// multiply adds a panel's terms to the sums, on the tile at offset. It packs some
// lines of the narrow side, and runs all lines of the other side past them.
func (t *tiler) multiply(p panel, offset int) {
	t.panel, t.offset = p, offset
	narrow := t.narrowSide(p)
	for from := 0; from < t.lines(p, narrow); from += t.narrow {
		lines := min(t.narrow, t.lines(p, narrow)-from)
		if p.inner[0].vectors != nil {
			t.packVectors(from, lines)
		} else {
			t.packNarrow(narrow, from, lines)
		}
		for other := 0; other < t.lines(p, !narrow); other += kernel.PanelRows {
			rows := min(kernel.PanelRows, t.lines(p, !narrow)-other)
			for row := range rows {
				for k := range p.inner {
					t.read(t.packed.Y(row, rows, k), !narrow, other+row, k)
				}
			}
			t.sums = t.sums[:0]
			for line := range lines {
				for row := range rows {
					t.addSum(narrow, from+line, other+row)
				}
			}
			t.m.MulPanel(t.sums, t.packed, rows, len(p.inner))
		}
	}
}
