package kernel

// PanelRows is the most rows that MulPanel multiplies at once. A row's sums take
// four vector registers (the low and high halves of a pair), so five rows leave
// twelve of the 32 for operands, constants and the reduction.
const PanelRows = 5

// Panel is scratch for many small matrix products, one at each of the tile
// positions of a run of an NTTRow. The left matrix holds pairs X(line, k), the
// right one singles Y(row, k), and k is the inner index. The caller copies its
// operands in, so that they lie side by side in the cache while they are reused.
type Panel struct {
	tile, depth, lines int
	// stride is the distance between runs. It is a cache line more than tile,
	// since runs a power of two apart would compete for a few cache sets.
	stride int
	x, y   []uint64
	terms  []Term
}

// Reset makes room for lines × depth pairs, and PanelRows × depth singles.
func (p *Panel) Reset(tile, depth, lines int) {
	need(tile)
	p.tile, p.depth, p.lines, p.stride = tile, depth, lines, tile+8
	xs, ys := 2*lines*depth*p.stride, PanelRows*depth*p.stride
	if cap(p.x) < xs+ys {
		p.x = make([]uint64, max(xs+ys, 1<<13)) // large enough to start on a page
	}
	p.x, p.y = p.x[:xs], p.x[xs:xs+ys]
	if len(p.terms) < depth {
		p.terms = make([]Term, depth)
	}
}

// X returns the memory of an entry of the left matrix.
func (p *Panel) X(line, k int) Pair {
	at := 2 * (line*p.depth + k) * p.stride
	return Pair{p.x[at:][:p.tile], p.x[at+p.stride:][:p.tile]}
}

// Y returns the memory of an entry of the right matrix, when it has that many rows.
func (p *Panel) Y(row, rows, k int) NTTRow { return p.y[(k*rows+row)*p.stride:][:p.tile] }

// Sum is where a result goes, and what is added to it, as for Dot.
type Sum struct{ Out, Add Pair }

// MulPanel gives sums[line·rows + row] the sum over k below depth of
// X(line, k)·Y(row, rows, k). It may overwrite the entries of sums.
func (m *Modulus) MulPanel(sums []Sum, p *Panel, rows, depth int) {
	if rows < 1 || rows > PanelRows || depth < 1 || depth > p.depth || len(sums)%rows != 0 || len(sums) > p.lines*rows {
		panic("kernel: a product does not fit its panel")
	}
	for i := range sums {
		sums[i].need(p.tile)
	}
	if len(sums) == 0 {
		return
	}
	done := m.mulPanel(sums, p, rows, depth)
	if done {
		return
	}
	for i, s := range sums {
		for k := range depth {
			p.terms[k] = Term{p.X(i/rows, k), p.Y(i%rows, rows, k)}
		}
		m.Dot(Pair{s.Out[0][:p.tile], s.Out[1]}, s.Add, p.terms[:depth])
	}
}

func (s *Sum) need(n int) {
	need(n, s.Out[0], s.Out[1])
	for _, row := range s.Add {
		if row != nil {
			need(n, row)
		}
	}
}
