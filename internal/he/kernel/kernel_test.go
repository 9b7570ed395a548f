package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
)

// subject is a Modulus beside Lattigo's ring for the same prime.
type subject struct {
	*Modulus
	want *ring.SubRing
	rng  *rand.Rand
}

func lattigoRing(t testing.TB, q uint64, logN int) *ring.SubRing {
	r, err := ring.NewRing(1<<logN, []uint64{q})
	require.NoError(t, err)
	return r.SubRings[0]
}

// eachSubject covers both sides of every width at which a kernel changes its method.
func eachSubject(t *testing.T, logN int, test func(t *testing.T, s subject)) {
	primes := []uint64{he.PrimeAbove(2, logN), he.PrimeAbove(65536, logN), he.PrimeAbove(1<<49, logN)}
	for _, width := range []int{28, 45, 46, 47, 48, 49, 50} {
		primes = append(primes, he.PrimeBelow(width, logN, nil))
	}
	for _, q := range primes {
		want := lattigoRing(t, q, logN)
		for _, kind := range Kinds() {
			t.Run(fmt.Sprintf("%s/2^%d/%d", kind, logN, q), func(t *testing.T) {
				m, err := kind.NewModulus(q, logN)
				require.NoError(t, err)
				test(t, subject{m, want, rand.New(rand.NewPCG(q, 1))})
			})
		}
	}
}

// rows returns residues below q: uniform, all greatest, all near half, and a mix of edges.
func (s subject) rows(n int, q uint64) [][]uint64 {
	edges := []uint64{0, 1, q / 2, q/2 + 1, q - 2, q - 1}
	rows := [][]uint64{make([]uint64, n), slices.Repeat([]uint64{q - 1}, n), slices.Repeat([]uint64{q / 2}, n), make([]uint64, n)}
	for i := range n {
		rows[0][i], rows[3][i] = s.rng.Uint64N(q), edges[s.rng.IntN(len(edges))]
	}
	return rows
}

func same(t *testing.T, want, got []uint64) {
	t.Helper()
	require.Len(t, got, len(want))
	for i := range want {
		if want[i] != got[i] {
			require.Equal(t, want[i], got[i], "residue %d", i)
		}
	}
}

func TestTransformsMatchLattigo(t *testing.T) {
	for logN := 4; logN <= 16; logN++ {
		eachSubject(t, logN, func(t *testing.T, s subject) {
			want, got := make([]uint64, 1<<logN), make([]uint64, 1<<logN)
			for _, row := range s.rows(1<<logN, s.q) {
				s.want.NTT(row, want)
				s.NTT(got, row)
				same(t, want, got)
				s.INTT(got, got)
				same(t, row, got)
				s.want.INTT(row, want)
				s.INTT(got, row)
				same(t, want, got)
				s.NTT(got, got)
				same(t, row, got)
			}
		})
	}
}

// oddLength takes both the wide and the narrow loop of each kernel.
const oddLength = strip + 24

func TestPointwiseMatchesLattigo(t *testing.T) {
	eachSubject(t, 4, func(t *testing.T, s subject) {
		for _, op := range []struct{ want, got func(x, y, z []uint64) }{
			{s.want.Add, s.Add}, {s.want.Sub, s.Sub},
			{s.want.MulCoeffsBarrett, func(out, a, b []uint64) { s.Mul(out, a, b) }},
		} {
			for _, a := range s.rows(oddLength, s.q) {
				for _, b := range s.rows(oddLength, s.q) {
					want := make([]uint64, oddLength)
					op.want(a, b, want)
					op.got(b, a, b)
					same(t, want, b)
				}
			}
		}
	})
}

func TestDotMatchesLattigo(t *testing.T) {
	eachSubject(t, 4, func(t *testing.T, s subject) {
		rows := s.rows(oddLength, s.q)
		for _, count := range []int{1, 2, 3, 4, 5, 16, 17, 300, 4200} {
			for _, greatest := range []bool{false, true} {
				terms := slices.Repeat([]Term{{Pair{rows[1], rows[2]}, rows[1]}}, count)
				want := Pair{slices.Clone(rows[1]), make([]uint64, oddLength)}
				for i := range terms {
					if !greatest {
						terms[i] = Term{Pair{rows[s.rng.IntN(4)], rows[0]}, rows[s.rng.IntN(4)]}
					}
					for c := range want {
						s.want.MulCoeffsBarrettThenAdd(terms[i].X[c], terms[i].Y, want[c])
					}
				}
				got := Pair{slices.Clone(rows[1]), slices.Clone(rows[0])}
				s.Dot(got, Pair{got[0], nil}, terms)
				same(t, want[0], got[0])
				same(t, want[1], got[1])
			}
		}
	})
}

func TestMulPanelMatchesLattigo(t *testing.T) {
	const lines, depth, tile = 2, 37, 16
	eachSubject(t, 4, func(t *testing.T, s subject) {
		var p Panel
		p.Reset(tile, depth+1, lines)
		for rows := 1; rows <= PanelRows; rows++ {
			draw := func() []uint64 { return s.rows(tile, s.q)[rows%4] }
			for k := range depth {
				for i := range 2 * lines {
					copy(p.X(i/2, k)[i%2], draw())
				}
				for row := range rows {
					copy(p.Y(row, rows, k), draw())
				}
			}
			var sums []Sum
			var wants []Pair
			for i := range lines * rows {
				out := Pair{draw(), draw()}
				want := Pair{make([]uint64, tile), slices.Clone(out[1])}
				for k := range 2 * depth {
					s.want.MulCoeffsBarrettThenAdd(p.X(i/rows, k/2)[k%2], p.Y(i%rows, rows, k/2), want[k%2])
				}
				sums, wants = append(sums, Sum{out, Pair{nil, out[1]}}), append(wants, want)
			}
			s.MulPanel(sums, &p, rows, depth)
			for i, want := range wants {
				same(t, want[0], sums[i].Out[0])
				same(t, want[1], sums[i].Out[1])
			}
		}
	})
}

func TestCombineTakesRowsOfWiderPrimes(t *testing.T) {
	eachSubject(t, 4, func(t *testing.T, s subject) {
		for _, count := range []int{1, 2, 3, 8, 9, 15, 16, 40} {
			for _, row := range s.rows(oddLength, 1<<50) {
				for _, scalars := range s.rows(count+1, s.q) {
					want := slices.Repeat(scalars[count:], oddLength)
					for _, scalar := range scalars[:count] {
						s.want.MulScalarMontgomeryThenAdd(row, ring.MForm(scalar, s.q, s.want.BRedConstant), want)
					}
					got, rows := slices.Clone(row), slices.Repeat([][]uint64{row}, count)
					rows[0] = got
					s.Combine(got, rows, scalars[:count], scalars[count])
					same(t, want, got)
				}
			}
		}
	})
}

func TestLiftCentresAndChecks(t *testing.T) {
	eachSubject(t, 4, func(t *testing.T, s subject) {
		in, out := make([]uint64, 24), make([]uint64, 24)
		copy(in[17:], []uint64{1, 48, 49, 96})
		require.True(t, s.Lift(out, in, 97))
		require.Equal(t, []uint64{0, 1, 48, s.q - 48, s.q - 1}, out[16:21])
		for i := range in {
			for _, bad := range []uint64{97, 1 << 63, 1<<64 - 1} {
				in[i] = bad
				require.False(t, s.Lift(out, in, 97))
			}
			in[i] = 0
		}
	})
}

func TestMonomialIsTheTransformOfOne(t *testing.T) {
	const n = 512
	eachSubject(t, 9, func(t *testing.T, s subject) {
		for _, shift := range []int{0, 1, -1, 77, -200, n - 1, 1 - n} {
			want, got := make([]uint64, n), make([]uint64, n)
			if shift < 0 {
				want[n+shift] = s.q - 5
			} else {
				want[shift] = 5
			}
			s.want.NTT(want, want)
			s.Monomial(got, 5, shift)
			same(t, want, got)
		}
	})
}

func TestPermuteMatchesLattigo(t *testing.T) {
	for _, logN := range []int{4, 9, 16} {
		n := uint64(1) << logN
		in := make([]uint64, n)
		for i := range in {
			in[i] = uint64(i)
		}
		for _, kind := range Kinds() {
			m, err := kind.NewModulus(786433, logN)
			require.NoError(t, err)
			for _, a := range []uint64{1, 3, 5, 7, 25, n - 1, n + 1, 2*n - 1} {
				want, err := ring.AutomorphismNTTIndex(int(n), 2*n, a)
				require.NoError(t, err)
				got, p := make([]uint64, n), NewPermutation(a, logN)
				m.Permute(got[:8], in, p, 0)
				m.Permute(got[8:], in, p, 8)
				same(t, want, got)
				require.EqualValues(t, want[8], p.Source(8))
			}
		}
	}
}

func TestNewModulusRefuses(t *testing.T) {
	for name, c := range map[string]struct {
		q    uint64
		logN int
	}{
		"one": {1, 4}, "composite": {33, 4}, "no root": {97, 5}, "wide": {he.PrimeAbove(1<<50, 4), 4},
		"small degree": {97, 3}, "large degree": {786433, 17},
	} {
		_, err := NewModulus(c.q, c.logN)
		require.Error(t, err, name)
	}
}

func TestShortRowsNeverReachTheAssembly(t *testing.T) {
	m, err := NewModulus(65537, 9)
	require.NoError(t, err)
	row := make([]uint64, 512)
	short := row[:504]
	require.Panics(t, func() { m.NTT(row, short) })
	require.Panics(t, func() { m.Mul(row, row, short) })
	require.Panics(t, func() { m.Add(row[:7], row, row) })
	require.Panics(t, func() { m.Scale(row, short, 1, 0) })
	require.Panics(t, func() { m.Dot(Pair{row, row}, Pair{}, []Term{{Pair{row, row}, short}}) })
	require.Panics(t, func() { m.Permute(row, row, NewPermutation(3, 9), 8) })
}

func TestTheEnvironmentOnlyLowersTheKind(t *testing.T) {
	require.Equal(t, Go, choose("go"))
	require.Equal(t, min(AVX2, fastest()), choose("avx2"))
	for _, name := range []string{"", "ifma", "neon"} {
		require.Equal(t, fastest(), choose(name))
	}
}
