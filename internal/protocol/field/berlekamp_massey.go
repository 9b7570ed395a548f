package field

import (
	"fmt"
	"slices"
)

// BerlekampMassey returns the vector of at most s non-zero values, at ascending
// positions within 1..n, for which e[j] = Σ d_i·i^j, or ErrInconsistent. It needs
// 2s sums. Further sums are spare, and all checked.
func BerlekampMassey(f Field, e []uint64, s, n int) (positions, values []uint64, err error) {
	if err := f.checkSums(e, n); err != nil {
		return nil, nil, err
	}
	if s < 0 || len(e)/2 < s {
		return nil, nil, fmt.Errorf("%d sums are too few for %d values without their positions", len(e), s)
	}
	m := recurrence(f, e[:2*s])
	if len(m)-1 > s || !f.annihilates(m, e) {
		return nil, nil, errSpare
	}
	positions, err = f.positions(m, n, Roots)
	if err != nil {
		return nil, nil, err
	}
	values, err = NewSolver(f, positions).Reconst(e[:len(positions)])
	if err != nil {
		return nil, nil, err
	}
	return positions, values, nil
}

// recurrence returns a monic polynomial of least degree that annihilates e.
func recurrence(f Field, e []uint64) []uint64 {
	mirror := reversed(e)
	c := []uint64{1} // the polynomial, from high to low
	// c before its degree last grew, the inverse of its miss then, and the steps since.
	before, inverse, steps := []uint64{1}, uint64(1), 1
	for k := range e {
		miss := dot(f, c, mirror[len(e)-1-k:])
		if miss == 0 {
			steps++
			continue
		}
		old, grows := c, 2*(len(c)-1) <= k
		if grows {
			c = slices.Concat(c, make([]uint64, steps+len(before)-len(c)))
		}
		f.addMultiple(c[steps:], f.Neg(f.Mul(miss, inverse)), before)
		steps++
		if grows {
			before, inverse, steps = old, f.Inv(miss), 1
		}
	}
	return reversed(c)
}
