package kernel

import "math/bits"

// portable is the pure Go kernel.
type portable struct {
	q                 uint64
	capacity          int   // how many terms dot may be given
	one, word         shoup // 1 and 2^64
	forward, backward []shoup
}

func newPortable(q uint64) portable {
	return portable{q: q, capacity: 1 << 20, one: newShoup(1, q), word: newShoup(bits.Rem64(1, 0, q), q)}
}

// wide is an integer of 128 bits.
type wide struct{ hi, lo uint64 }

func (w wide) plus(x, y uint64) wide {
	hi, lo := bits.Mul64(x, y)
	lo, carry := bits.Add64(lo, w.lo, 0)
	hi, _ = bits.Add64(hi, w.hi, carry)
	return wide{hi, lo}
}

// fold returns w modulo q, in [0, 4q).
func (p *portable) fold(w wide) uint64 { return p.word.times(w.hi, p.q) + p.one.times(w.lo, p.q) }

func (p *portable) add(out, a, b []uint64) {
	q, a, b := p.q, a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = trim(a[i]+b[i], q)
	}
}

func (p *portable) sub(out, a, b []uint64) {
	q, a, b := p.q, a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = trim(a[i]+q-b[i], q)
	}
}

func (p *portable) mul(out, a, b []uint64) {
	q, a, b := p.q, a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = trim(trim(p.fold(wide{}.plus(a[i], b[i])), 2*q), q)
	}
}

// strip is how many sums dot keeps at a time.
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
			q, row := p.q, out[c][from:][:size]
			for i, sum := range buffer[c][:size] {
				row[i] = trim(trim(p.fold(sum), 2*q), q)
			}
		}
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

func (p *portable) combine(out []uint64, rows [][]uint64, scalars []uint64, constant uint64) {
	// With scalars times 2^64, Montgomery's reduction takes the sum to (-q, q).
	q, inverse := p.q, wordInverse(p.q)
	var scaled [maxRows]uint64
	for j, s := range scalars {
		scaled[j] = trim(p.word.times(s, q), q)
	}
	start := wide{lo: p.word.times(constant, q)}
	var buffer [strip]wide
	for from := 0; from < len(out); from += strip {
		part := out[from:min(from+strip, len(out))]
		sums := buffer[:len(part)]
		for i, x := range rows[0][from:][:len(sums)] {
			sums[i] = start.plus(x, scaled[0])
		}
		for j := 1; j < len(rows); j++ {
			s := scaled[j]
			for i, x := range rows[j][from:][:len(sums)] {
				sums[i] = sums[i].plus(x, s)
			}
		}
		for i, sum := range sums {
			hi, _ := bits.Mul64(sum.lo*inverse, q)
			part[i] = trim(sum.hi+q-hi, q)
		}
	}
}

func (p *portable) lift(out, in []uint64, t uint64) bool {
	var signs uint64
	gap := p.q - t
	for i, x := range in[:len(out)] {
		signs |= x | (t - 1 - x)
		out[i] = x + gap&uint64(int64(t/2-x)>>63)
	}
	return signs>>63 == 0
}

func (*portable) wraps(out []uint64, rows [][]uint64, divisors []float64, keep, step uint64) {
	for i := range out {
		var sum float64
		for j, row := range rows {
			sum += float64(int64(row[i])) / divisors[j]
		}
		out[i] = keep*rows[0][i] + step*uint64(len(rows)-int(sum))
	}
}

func (*portable) permute(out, in []uint64, sources []uint16, patterns *[8][16]uint32) {
	for v, source := range sources {
		to, from, pattern := (*[8]uint64)(out[8*v:]), (*[8]uint64)(in[source&^7:]), &patterns[source&7]
		for l := range to {
			to[l] = from[pattern[2*l]/2&7]
		}
	}
}
