package field

import (
	"fmt"
	"slices"
)

var errSpare = fmt.Errorf("%w: a spare sum disagrees with the others", ErrInconsistent)

// ReconstIdx is the paper's ReconstIdx. It returns, in ascending order, the set
// I within 1..n for which w[j] = Σ_{i in I} i^j, or ErrInconsistent. The count
// w[0] must be below len(w). The sums after w[w[0]] are spare, and all checked.
func ReconstIdx(f Field, w []uint64, n int, find RootFinder) ([]uint64, error) {
	if err := f.checkSums(w, n); err != nil {
		return nil, err
	}
	if len(w) == 0 || w[0] >= uint64(len(w)) {
		return nil, fmt.Errorf("%w: %d sums are too few for their count", ErrInconsistent, len(w))
	}
	// Step 1. Knowing the count gives g itself, with no factor X to divide out.
	g := newton(f, w[1:w[0]+1])
	if !f.annihilates(g, w) {
		return nil, errSpare
	}
	// Step 2.
	return f.positions(g, n, find)
}

// newton returns the monic polynomial whose l roots have the power sums 1 to l
// in w, by Newton's identities. The paper's (-1)^k·a_k is g[l-k].
func newton(f Field, w []uint64) []uint64 {
	l := len(w)
	g := make([]uint64, l+1)
	g[l] = 1
	for k := 1; k <= l; k++ {
		g[l-k] = f.Mul(f.Neg(f.Inv(uint64(k))), dot(f, g[l-k+1:], w))
	}
	return g
}

// ReconstCounts is ReconstIdx for a vector of counts, whose total w[0] is below len(w).
// It returns the positions that are not 0, ascending, and their counts. Newton's
// polynomial then has repeated roots, so it is tried at every position: n is small.
func ReconstCounts(f Field, w []uint64, n int) (positions, counts []uint64, err error) {
	if err := f.checkSums(w, n); err != nil {
		return nil, nil, err
	}
	if len(w) == 0 || w[0] >= uint64(len(w)) {
		return nil, nil, fmt.Errorf("%w: %d sums are too few for their count", ErrInconsistent, len(w))
	}
	values := make([]uint64, n)
	for _, coeff := range slices.Backward(newton(f, w[1:w[0]+1])) {
		for i, x := range values {
			values[i] = f.Reduce(x*uint64(i+1) + coeff)
		}
	}
	for i, x := range values {
		if x == 0 {
			positions = append(positions, uint64(i+1))
		}
	}
	// If these alone give all the sums, the polynomial has no other factor, and
	// the counts are the multiplicities of its roots.
	counts, err = NewSolver(f, positions).Reconst(w)
	return positions, counts, err
}
