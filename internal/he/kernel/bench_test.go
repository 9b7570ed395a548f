package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
)

// beside times an operation of each kind next to Lattigo's.
func beside(b *testing.B, ours, theirs func(s subject, row []uint64)) {
	for _, logN := range []int{13, 14} {
		for _, width := range []int{45, 50} {
			q := he.PrimeBelow(width, logN, nil)
			s := subject{want: lattigoRing(b, q, logN), rng: rand.New(rand.NewPCG(1, 1))}
			row := s.rows(1<<logN, q)[0]
			run := func(name string, op func(subject, []uint64)) {
				b.Run(fmt.Sprintf("n=2^%d/bits=%d/%s", logN, width, name), func(b *testing.B) {
					for b.Loop() {
						op(s, row)
					}
				})
			}
			run("lattigo", theirs)
			for _, kind := range Kinds() {
				var err error
				s.Modulus, err = kind.NewModulus(q, logN)
				require.NoError(b, err)
				run(kind.String(), ours)
			}
		}
	}
}

func BenchmarkNTT(b *testing.B) {
	beside(b, func(s subject, x []uint64) { s.NTT(x, x) }, func(s subject, x []uint64) { s.want.NTT(x, x) })
}

func BenchmarkINTT(b *testing.B) {
	beside(b, func(s subject, x []uint64) { s.INTT(x, x) }, func(s subject, x []uint64) { s.want.INTT(x, x) })
}

func BenchmarkMul(b *testing.B) {
	beside(b, func(s subject, x []uint64) { s.Mul(x, x, x) }, func(s subject, x []uint64) { s.want.MulCoeffsMontgomery(x, x, x) })
}
