//go:build helib

package helib

import (
	"fmt"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

// ntlFromDegree is where NTL overtakes field.Roots in BenchmarkRoots.
const ntlFromDegree = 1024

// Roots is the root finder for this engine's answers: see field.FinderOf.
func (engine) Roots(f field.Field, monic []uint64) ([]uint64, error) {
	if len(monic)-1 < ntlFromDegree {
		return field.Roots(f, monic)
	}
	return ntlRoots(f, monic)
}

// ntlRoots is a field.RootFinder. What NTL does not take goes to field.Roots.
func ntlRoots(f field.Field, monic []uint64) ([]uint64, error) {
	if f.P() == 2 || len(monic) > 1<<14 {
		return field.Roots(f, monic)
	}
	roots, err := bridge.Roots(f, monic)
	if err != nil {
		return nil, translate(err)
	}
	if len(roots) != len(monic)-1 {
		return nil, fmt.Errorf("%w: %d distinct roots for the degree %d", field.ErrInconsistent, len(roots), len(monic)-1)
	}
	return roots, nil
}
