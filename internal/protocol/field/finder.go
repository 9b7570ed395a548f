package field

import (
	"fmt"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
)

// RootFinder has the contract of Roots, but may return the roots in any order.
type RootFinder func(f Field, monic []uint64) ([]uint64, error)

// FinderOf returns an engine's own root finder if it has one, and else Roots.
func FinderOf(engine he.Engine) RootFinder {
	if own, ok := engine.(interface {
		Roots(f Field, monic []uint64) ([]uint64, error)
	}); ok {
		return own.Roots
	}
	return Roots
}

// positions returns the roots of monic in ascending order, if they are as many
// as its degree, distinct, and within 1..n.
func (f Field) positions(monic []uint64, n int, find RootFinder) ([]uint64, error) {
	degree := len(monic) - 1
	roots, err := find(f, monic)
	if err != nil {
		return nil, err
	}
	slices.Sort(roots)
	roots = slices.Compact(roots)
	if len(roots) != degree {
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
