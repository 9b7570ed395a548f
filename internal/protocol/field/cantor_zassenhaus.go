package field

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
)

var errNotSplit = fmt.Errorf("%w: their polynomial is not a product of distinct linear factors", ErrInconsistent)

// Roots returns the roots of a monic polynomial in ascending order, by the
// Cantor-Zassenhaus algorithm. Unless they are as many as its degree, and
// distinct, it returns ErrInconsistent.
func Roots(f Field, monic []uint64) ([]uint64, error) {
	if len(monic) == 0 || monic[len(monic)-1] != 1 || slices.Max(monic) >= f.p {
		return nil, fmt.Errorf("the polynomial is not monic over Z_%d", f.p)
	}
	roots := make([]uint64, 0, len(monic)-1)
	if f.p == 2 && slices.Equal(monic, []uint64{0, 1, 1}) {
		return append(roots, 0, 1), nil
	}
	if f.p == 2 && len(monic) > 2 {
		return nil, errNotSplit
	}
	checked := false
	for factors := [][]uint64{monic}; len(factors) > 0; {
		g := factors[len(factors)-1]
		factors = factors[:len(factors)-1]
		if len(g) == 2 {
			roots = append(roots, f.Neg(g[0]))
		}
		if len(g) <= 2 {
			continue
		}
		// h is 1 at the roots x for which x+c is a square: about half of them.
		ring, c := f.residues(g), rand.Uint64N(f.p)
		h := ring.powLinear(c, (f.p-1)/2)
		if !checked && !ring.splits(h, c) {
			return nil, errNotSplit
		}
		checked = true
		h[0] = f.Sub(h[0], 1)
		squares := f.gcd(slices.Clone(g), h)
		others, _ := f.divide(slices.Clone(g), squares)
		factors = append(factors, squares, others)
	}
	slices.Sort(roots)
	return roots, nil
}

// powLinear returns (X+c)^e.
func (r residues) powLinear(c, e uint64) []uint64 {
	d := len(r.m) - 1
	power, next := make([]uint64, d), make([]uint64, d)
	power[0] = 1
	// While the exponent is below d, linear steps are cheaper than a square.
	bit := bits.Len64(e)
	for bit > 0 && e>>(bit-1) < uint64(d) {
		bit--
	}
	for k := range int(e >> bit) {
		next[0] = 0
		copy(next[1:], power[:k+1])
		r.f.addMultiple(next, c, power[:k+1])
		power, next = next, power
	}
	for bit--; bit >= 0; bit-- {
		r.square(next, power)
		if e>>bit&1 == 1 {
			r.mulLinear(power, next, c)
		} else {
			power, next = next, power
		}
	}
	return power
}

// splits reports whether the modulus divides (X+c)^p - (X+c), which is the
// product of all linear polynomials, given h = (X+c)^((p-1)/2).
func (r residues) splits(h []uint64, c uint64) bool {
	fermat, rest := make([]uint64, len(h)), make([]uint64, len(h))
	r.square(fermat, h)
	fermat[0] = r.f.Sub(fermat[0], 1)
	r.mulLinear(rest, fermat, c)
	return len(stripped(rest)) == 0
}
