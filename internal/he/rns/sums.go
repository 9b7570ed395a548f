package rns

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// streamed is how many terms a pass reads side by side. The processor
// prefetches only so many rows, and the sums wait in its cache between passes.
const streamed = 2

// Term is Factor·X^Shift·Ct.
type Term struct {
	Ct     Ciphertext
	Factor int64
	Shift  int
}

// Linear returns the sum of the terms, with constant(q) added to c0 modulo each q.
// A term without a shift needs only a scalar. One with a shift is a product by the
// monomial's NTT.
func (r *Ring) Linear(rows int, terms []Term, constant func(q uint64) uint64) Ciphertext {
	var plain, shifted []Term
	for _, t := range terms {
		if t.Shift == 0 {
			plain = append(plain, t)
		} else {
			shifted = append(shifted, t)
		}
	}
	out, monomials := r.NewCiphertext(rows), r.NewPoly(min(len(shifted), streamed))
	defer monomials.Free()
	products := make([]kernel.Term, streamed)
	for i, m := range r.Q[:rows] {
		sum, c := out.at(i), constant(m.Q())
		// sum is what the shifted terms are added to. The first two cases spare a
		// pass that would only write zeros, or a copy.
		switch {
		case c == 0 && len(shifted) > 0 && len(plain) == 0:
			sum = kernel.Pair{}
		case c == 0 && len(shifted) > 0 && len(plain) == 1 && plain[0].Factor == 1:
			sum = plain[0].Ct.at(i)
		default:
			r.addUp(sum[0], plain, 0, i, c)
			r.addUp(sum[1], plain, 1, i, 0)
		}
		for group := range slices.Chunk(shifted, streamed) {
			for j, t := range group {
				m.Monomial(monomials[j], integer.Residue(t.Factor, m.Q()), t.Shift)
				products[j] = kernel.Term{X: t.Ct.at(i), Y: monomials[j]}
			}
			m.Dot(out.at(i), sum, products[:len(group)])
			sum = out.at(i)
		}
	}
	return out
}

// addUp is Linear for row i of one half of terms without shifts. A constant
// polynomial has the same value at every root, so it is added to every entry.
func (r *Ring) addUp(out kernel.NTTRow, terms []Term, half, i int, constant uint64) {
	m := r.Q[i]
	rows, scalars := make([][]uint64, len(terms)), make([]uint64, len(terms))
	for j, t := range terms {
		rows[j], scalars[j] = t.Ct[half][i], integer.Residue(t.Factor, m.Q())
	}
	are := func(want ...uint64) bool { return constant == 0 && slices.Equal(scalars, want) }
	switch {
	case len(terms) == 0:
		for j := range out {
			out[j] = constant
		}
	case are(1):
		copy(out, rows[0])
	case are(1, 1):
		m.Add(out, rows[0], rows[1])
	case are(1, m.Q()-1):
		m.Sub(out, rows[0], rows[1])
	default:
		m.Combine(out, rows, scalars, constant)
	}
}

// DotPlain returns Σ xs[j]·ys[j], of one term at least. A nil ys[j] stands for 1.
func (r *Ring) DotPlain(rows int, xs []Ciphertext, ys []Poly) Ciphertext {
	out, terms := r.NewCiphertext(rows), make([]kernel.Term, len(xs))
	for i, m := range r.Q[:rows] {
		for j, x := range xs {
			terms[j] = kernel.Term{X: x.at(i), Y: r.rowOrOnes(ys[j], i)}
		}
		var sum kernel.Pair
		for group := range slices.Chunk(terms, streamed) {
			m.Dot(out.at(i), sum, group)
			sum = out.at(i)
		}
	}
	return out
}

// rowOrOnes returns row i of p, where a nil p stands for 1.
func (r *Ring) rowOrOnes(p Poly, i int) kernel.NTTRow {
	if p == nil {
		return r.ones()
	}
	return p[i]
}

// Dot returns t·Σ xs[j]·ys[j], of one term at least, relinearised with the key.
//
// The product of two phases is d0 + d1·s + d2·s², with d0 = x0·y0, d1 = x1·y0 + x0·y1
// and d2 = x1·y1. The terms are summed in that form, so one key switch of d2 serves all.
func (r *Ring) Dot(rows int, xs, ys []Ciphertext, t uint64, key *Key) Ciphertext {
	low, square := r.NewCiphertext(rows), r.NewPoly(rows)
	defer low.Free()
	defer square.Free()
	byY0, byY1 := make([]kernel.Term, len(xs)), make([]kernel.Term, len(xs))
	for i, m := range r.Q[:rows] {
		for j, x := range xs {
			byY0[j], byY1[j] = kernel.Term{X: x.at(i), Y: ys[j][0][i]}, kernel.Term{X: x.at(i), Y: ys[j][1][i]}
		}
		d0, d1, d2 := low[0][i], low[1][i], square[i]
		var sum0, sum1, sum2 kernel.NTTRow
		for from := 0; from < len(xs); from += streamed {
			to := min(from+streamed, len(xs))
			m.Dot(kernel.Pair{d0, d1}, kernel.Pair{sum0, sum1}, byY0[from:to])
			m.Dot(kernel.Pair{d1, d2}, kernel.Pair{d1, sum2}, byY1[from:to])
			sum0, sum1, sum2 = d0, d1, d2
		}
		for _, row := range []kernel.NTTRow{d0, d1, d2} {
			m.Scale(row, row, t, 0)
		}
	}
	return r.Switch(square, low, key)[0]
}
