//go:build helib

package helib

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/protocol/field"
)

// splitPoly returns a monic polynomial with that many distinct random roots.
func splitPoly(rng *rand.Rand, f field.Field, degree int) []uint64 {
	poly, seen := []uint64{1}, map[uint64]bool{}
	for len(poly) <= degree {
		root := rng.Uint64N(f.P())
		if seen[root] {
			continue
		}
		seen[root] = true
		poly = slices.Insert(poly, 0, 0)
		for j := range len(poly) - 1 {
			poly[j] = f.Sub(poly[j], f.Mul(root, poly[j+1]))
		}
	}
	return poly
}

func TestNTLRootsAgreeWithGo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, p := range []uint64{2, 3, 7, 257, 65537, 786433, 4294967291} {
		f := must(field.New(p))
		for _, degree := range []int{0, 1, 2, 3, 7, 64, 300} {
			poly := splitPoly(rng, f, min(degree, int(p)))
			roots := must(ntlRoots(f, poly))
			slices.Sort(roots)
			require.Equal(t, must(field.Roots(f, poly)), roots, "p %d, degree %d", p, degree)

			poly[0] = f.Add(poly[0], 1)
			_, want := field.Roots(f, poly)
			_, got := ntlRoots(f, poly)
			require.Equal(t, want == nil, got == nil, "p %d, degree %d: %v", p, degree, got)
		}
	}
}

func TestNTLRootsRefuse(t *testing.T) {
	f := must(field.New(65537))
	for _, poly := range [][]uint64{{1, 2, 1}, {65537 - 3, 0, 1}} { // a square; irreducible
		_, err := ntlRoots(f, poly)
		require.ErrorIs(t, err, field.ErrInconsistent)
	}
	for _, poly := range [][]uint64{nil, {0}, {1, 2}, {65537, 1}} {
		_, err := ntlRoots(f, poly)
		require.ErrorIs(t, err, ErrInvalid)
	}
}

func BenchmarkRoots(b *testing.B) {
	for _, p := range []uint64{65537, 786433} {
		f := must(field.New(p))
		for s := 8; s <= 4096; s *= 2 {
			poly := splitPoly(rand.New(rand.NewPCG(p, 1)), f, s)
			for i, find := range []field.RootFinder{field.Roots, ntlRoots} {
				b.Run(fmt.Sprintf("p=%d/s=%d/%s", p, s, []string{"go", "ntl"}[i]), func(b *testing.B) {
					for b.Loop() {
						must(find(f, poly))
					}
				})
			}
		}
	}
}
