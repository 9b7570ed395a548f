package field

import "slices"

func reversed(a []uint64) []uint64 {
	r := slices.Clone(a)
	slices.Reverse(r)
	return r
}

// stripped drops leading zeros, so that the zero polynomial is empty.
func stripped(a []uint64) []uint64 {
	for len(a) > 0 && a[len(a)-1] == 0 {
		a = a[:len(a)-1]
	}
	return a
}

// addMultiple adds c·b to a.
func (f Field) addMultiple(a []uint64, c uint64, b []uint64) {
	a = a[:len(b)]
	for i, x := range b {
		a[i] = f.Reduce(a[i] + c*x)
	}
}

// divide overwrites a, and returns its quotient and remainder by b.
func (f Field) divide(a, b []uint64) (quotient, remainder []uint64) {
	degree := len(b) - 1
	if len(a) <= degree {
		return nil, a
	}
	inverse := f.Inv(b[degree])
	for i := len(a) - 1; i >= degree; i-- {
		a[i] = f.Mul(a[i], inverse)
		f.addMultiple(a[i-degree:], f.Neg(a[i]), b[:degree])
	}
	return a[degree:], stripped(a[:degree])
}

// gcd overwrites both operands, and returns a monic polynomial. a is not zero.
func (f Field) gcd(a, b []uint64) []uint64 {
	for b = stripped(b); len(b) > 0; {
		_, remainder := f.divide(a, b)
		a, b = b, remainder
	}
	inverse := f.Inv(a[len(a)-1])
	for i := range a {
		a[i] = f.Mul(a[i], inverse)
	}
	return a
}

// annihilates reports whether Σ_k m[k]·sums[j+k] = 0 for every j. Power sums
// obey that recurrence if all their positions are roots of m, and it fixes each
// sum from the earlier ones: so this checks every spare sum.
func (f Field) annihilates(m, sums []uint64) bool {
	for ; len(sums) >= len(m); sums = sums[1:] {
		if dot(f, m, sums) != 0 {
			return false
		}
	}
	return true
}

// residues is the ring Z_p[X]/m for a monic m of degree d >= 2. An element has
// d coefficients. Each coefficient of a result is one or two dot products.
type residues struct {
	f        Field
	m        []uint64
	mirror   []uint64 // m reversed
	operand  []uint64 // scratch: an element reversed
	quotient []uint64 // scratch
}

func (f Field) residues(m []uint64) residues {
	d := len(m) - 1
	return residues{f, m, reversed(m), make([]uint64, d), make([]uint64, d-1)}
}

// square sets out = a², where the two do not overlap.
func (r residues) square(out, a []uint64) {
	f, d := r.f, len(a)
	copy(r.operand, a)
	slices.Reverse(r.operand)
	// From the top, coefficient k of a² - quotient·m is zero down to k = d.
	for k := 2*d - 2; k >= 0; k-- {
		first := max(0, k-d+1)
		c := 2 * dot(f, a[first:(k+1)/2], r.operand[d-1-k+first:])
		if k%2 == 0 {
			c += a[k/2] * a[k/2]
		}
		c = f.Sub(f.Reduce(c), dot(f, r.quotient[first:min(k+1, d-1)], r.mirror[d-k+first:]))
		if k >= d {
			r.quotient[k-d] = c
		} else {
			out[k] = c
		}
	}
}

// mulLinear sets out = (X+c)·a, where the two do not overlap.
func (r residues) mulLinear(out, a []uint64, c uint64) {
	d := len(a)
	out[0] = 0
	copy(out[1:], a)
	r.f.addMultiple(out, c, a)
	r.f.addMultiple(out, r.f.Neg(a[d-1]), r.m[:d])
}
