package field

import (
	"fmt"
	"slices"
	"sync/atomic"
)

// RootFinder has the contract of Roots, but may return the roots in any order.
type RootFinder func(f Field, monic []uint64) ([]uint64, error)

type installed struct {
	finder     RootFinder
	fromDegree int
}

var otherFinder atomic.Pointer[installed]

// UseRootFinder makes the decoders call finder in place of Roots for polynomials
// of at least that degree. A nil finder restores Roots.
func UseRootFinder(finder RootFinder, fromDegree int) {
	otherFinder.Store(&installed{finder, max(fromDegree, 1)})
}

// positions returns the roots of monic in ascending order, if they are as many
// as its degree, distinct, and within 1..n.
func (f Field) positions(monic []uint64, n int) ([]uint64, error) {
	find, degree := Roots, len(monic)-1
	if other := otherFinder.Load(); other != nil && other.finder != nil && degree >= other.fromDegree {
		find = other.finder
	}
	roots, err := find(f, monic)
	if err != nil {
		return nil, err
	}
	slices.Sort(roots)
	if roots = slices.Compact(roots); len(roots) != degree {
		return nil, errNotSplit
	}
	if degree > 0 && (roots[0] == 0 || roots[degree-1] > uint64(n)) {
		return nil, fmt.Errorf("%w: a position is outside 1 to %d", ErrInconsistent, n)
	}
	return roots, nil
}

// checkSums refuses a length at which two positions share their power sums.
func (f Field) checkSums(sums []uint64, n int) error {
	if n < 0 || uint64(n) >= f.p {
		return fmt.Errorf("the length %d is not below the prime %d", n, f.p)
	}
	return f.checkResidues(sums)
}
