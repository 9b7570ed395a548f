//go:build helib

package helib

import (
	"fmt"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

// ntlFromDegree is where NTL overtakes field.Roots in BenchmarkRoots.
const ntlFromDegree = 1024

func init() { field.UseRootFinder(ntlRoots, ntlFromDegree) }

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
