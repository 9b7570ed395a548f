package slots_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he/slots"
)

const prime = 786433

func encoded(tb testing.TB, logN int) (e *slots.Encoder, coeffs, values []uint64) {
	tb.Helper()
	e, err := slots.NewEncoder(logN, prime)
	require.NoError(tb, err)
	rng := rand.New(rand.NewPCG(1, uint64(logN)))
	coeffs, values = make([]uint64, 1<<logN), make([]uint64, 1<<logN)
	for i := range values {
		values[i] = rng.Uint64N(prime)
	}
	e.Encode(coeffs, values)
	return e, coeffs, values
}

func TestSlotsAreValuesAtTheRoots(t *testing.T) {
	g, _, err := ring.PrimitiveRoot(prime, nil)
	require.NoError(t, err)
	for _, logN := range []int{4, 5, 8} {
		e, coeffs, values := encoded(t, logN)
		root := ring.ModExp(g, (prime-1)>>(logN+1), prime)
		for i := 0; i < len(values); i += 2 {
			require.Equal(t, root, e.Root(i))
			require.EqualValues(t, 1, root*e.Root(i+1)%prime)
			root = ring.ModExp(root, 5, prime)
		}
		for i, want := range values {
			var y uint64
			for j := len(coeffs) - 1; j >= 0; j-- {
				y = (y*e.Root(i) + coeffs[j]) % prime
			}
			require.Equal(t, want, y)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	for _, logN := range []int{4, 9, 16} {
		e, coeffs, values := encoded(t, logN)
		got := make([]uint64, len(values))
		e.EncodePrivate(got, values)
		require.Equal(t, coeffs, got)
		e.Decode(got, got)
		require.Equal(t, values, got)
	}
}

func TestRootsOfTwoDegreesAgree(t *testing.T) {
	big, _, _ := encoded(t, 8)
	small, _, _ := encoded(t, 5)
	for i := range 1 << 8 {
		got := ring.ModExp(big.Root(i), 8, prime)
		require.Equal(t, small.Root(i%32), got)
	}
}

func TestGalois(t *testing.T) {
	const logN, n = 6, 64
	e, coeffs, values := encoded(t, logN)
	for _, columns := range []int{0, 1, 7, -3, 32, 45} {
		for swap := range 2 {
			got := make([]uint64, n)
			for j, c := range coeffs {
				at := j * int(slots.Galois(logN, columns, swap == 1)) % (2 * n)
				if at >= n {
					c = (prime - c) % prime
				}
				got[at%n] = c
			}
			e.Decode(got, got)
			for i := range got {
				require.Equal(t, values[(i^swap+2*columns)&(n-1)], got[i])
			}
		}
	}
}

func TestBadShapes(t *testing.T) {
	for logN, modulus := range map[int]uint64{-1: prime, 3: prime, 17: prime, 16: 65537, 4: 33, 5: 0, 6: 1} {
		_, err := slots.NewEncoder(logN, modulus)
		require.Error(t, err, "degree 2^%d modulo %d", logN, modulus)
	}
}

func BenchmarkEncode(b *testing.B) {
	e, coeffs, values := encoded(b, 13)
	for b.Loop() {
		e.Encode(coeffs, values)
	}
}
