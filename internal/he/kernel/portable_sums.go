package kernel

// strip is how many positions dot sums at a time. Their 128-bit sums take 4 kB,
// and stay in the first-level cache while the terms stream past.
const strip = 128

func (p *portable) dot(out, add Pair, terms []Term) {
	var buffer [2][strip]wide
	for from := 0; from < len(out[0]); from += strip {
		size := min(strip, len(out[0])-from)
		for c := range buffer {
			sums := buffer[c][:size]
			if add[c] == nil {
				clear(sums)
			} else {
				for i, x := range add[c][from:][:size] {
					sums[i] = wide{lo: x}
				}
			}
			accumulate(sums, terms, c, from)
		}
		for c := range buffer {
			p.reduceAll(out[c][from:], buffer[c][:size])
		}
	}
}

// reduceAll stays apart from dot, which would leave it too few registers.
//
//go:noinline
func (b barrett) reduceAll(out []uint64, sums []wide) {
	out = out[:len(sums)]
	for i, sum := range sums {
		out[i] = b.reduce(sum)
	}
}

// accumulate adds row c of the terms to sums, three at a time to spare stores.
func accumulate(sums []wide, terms []Term, c, from int) {
	rows := func(t *Term) (x, y []uint64) { return t.X[c][from:][:len(sums)], t.Y[from:][:len(sums)] }
	for ; len(terms) >= 3; terms = terms[3:] {
		x0, y0 := rows(&terms[0])
		x1, y1 := rows(&terms[1])
		x2, y2 := rows(&terms[2])
		for i := range sums {
			sums[i] = sums[i].plus(x0[i], y0[i]).plus(x1[i], y1[i]).plus(x2[i], y2[i])
		}
	}
	for t := range terms {
		x, y := rows(&terms[t])
		for i := range sums {
			sums[i] = sums[i].plus(x[i], y[i])
		}
	}
}

// combine keeps the sums of up to three rows in registers.
func (p *portable) combine(out []uint64, rows [][]uint64, scalars []uint64, constant uint64) {
	b, start, x := p.barrett, wide{lo: constant}, rows[0][:len(out)]
	switch len(rows) {
	case 1:
		s := newShoup(scalars[0], b.q)
		for i := range out {
			out[i] = trim(trim(s.times(x[i], b.q), b.q)+constant, b.q)
		}
	case 2:
		y, s := rows[1][:len(out)], [2]uint64(scalars)
		for i := range out {
			out[i] = b.reduce(start.plus(x[i], s[0]).plus(y[i], s[1]))
		}
	case 3:
		y, z, s := rows[1][:len(out)], rows[2][:len(out)], [3]uint64(scalars)
		for i := range out {
			out[i] = b.reduce(start.plus(x[i], s[0]).plus(y[i], s[1]).plus(z[i], s[2]))
		}
	default:
		for i := range out {
			sum := start
			for j, s := range scalars {
				sum = sum.plus(rows[j][i], s)
			}
			out[i] = b.reduce(sum)
		}
	}
}
