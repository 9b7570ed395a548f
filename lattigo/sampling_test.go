package lattigo

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

func TestNeighboursInASecretAreIndependent(t *testing.T) {
	r, err := engine{kernel.Best()}.NewRing(chain(14, []int{30}, []int{30}))
	require.NoError(t, err)
	secret, err := r.SampleSecret()
	require.NoError(t, err)
	counts := map[[2]int8]int{}
	for i := 0; i < len(secret); i += 2 {
		counts[[2]int8(secret[i:])]++
	}
	require.Len(t, counts, 9)
	for pair, count := range counts {
		require.InDelta(t, len(secret)/18, count, 200, "%v of %v", pair, counts) // 7 deviations
	}
}

// chain returns parameters whose primes have the given widths.
func chain(logN int, q, p []int) he.Params {
	var primes []uint64
	for _, width := range append(q[:len(q):len(q)], p...) {
		primes = append(primes, he.PrimeBelow(width, logN, primes))
	}
	return he.Params{LogN: logN, T: 65537, Q: primes[:len(q)], P: primes[len(q):]}
}
