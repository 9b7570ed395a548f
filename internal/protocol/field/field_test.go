package field

import (
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
)

var primes = []uint64{2, 3, 97, 65537, 786433, 1073479681, 4294967291}

func mustField(tb testing.TB, p uint64) Field {
	tb.Helper()
	f, err := New(p)
	require.NoError(tb, err)
	return f
}

// sparse draws l positions below p with non-zero values, and their first sums.
func sparse(p uint64, l, sums int) (positions, values, w, e []uint64) {
	rng := rand.New(rand.NewPCG(p, uint64(l)))
	set := map[uint64]bool{}
	for len(set) < l {
		set[1+rng.Uint64N(uint64(length(p)))] = true
	}
	positions = slices.AppendSeq([]uint64{}, maps.Keys(set))
	slices.Sort(positions)
	values, w, e = make([]uint64, l), make([]uint64, sums), make([]uint64, sums)
	for k, i := range positions {
		values[k] = 1 + rng.Uint64N(p-1)
		for j, power := 0, uint64(1); j < sums; j, power = j+1, power*i%p {
			w[j], e[j] = (w[j]+power)%p, (e[j]+power*values[k])%p
		}
	}
	return positions, values, w, e
}

func length(p uint64) int { return int(min(p-1, 1<<31-1)) }

func TestNewRefusesOtherModuli(t *testing.T) {
	for _, p := range []uint64{0, 1, 65536, 4294967311} {
		_, err := New(p)
		require.Error(t, err)
	}
}

func TestArithmetic(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, p := range primes {
		f := mustField(t, p)
		require.Equal(t, (1<<64-1)%p, f.Reduce(1<<64-1))
		require.Zero(t, f.Inv(0))
		xs := []uint64{0, 1, p - 1, p / 2, rng.Uint64N(p), rng.Uint64N(p)}
		for _, a := range xs {
			require.Equal(t, (p-a)%p, f.Neg(a))
			require.Equal(t, min(a, 1), f.Mul(a, f.Inv(a)))
			for _, b := range xs {
				power := new(big.Int).SetUint64(a)
				power.Exp(power, new(big.Int).SetUint64(b), new(big.Int).SetUint64(p))
				require.Equal(t,
					[]uint64{(a + b) % p, (a + p - b) % p, a * b % p, power.Uint64()},
					[]uint64{f.Add(a, b), f.Sub(a, b), f.Mul(a, b), f.Pow(a, b)})
			}
		}
		for _, n := range []int{0, 7, 16, 17, 1001} {
			largest := slices.Repeat([]uint64{p - 1}, n)
			require.Equal(t, uint64(n)%p, dot(f, largest, largest))
		}
	}
}

func TestDecoders(t *testing.T) {
	for _, p := range primes {
		f := mustField(t, p)
		for _, l := range []int{0, 1, 2, 3, 9, 96, maxMatrix + 77} {
			if l > length(p) || l > maxMatrix && p != 786433 {
				continue
			}
			positions, values, w, e := sparse(p, l, 2*l+5)
			got, err := ReconstIdx(f, w, length(p), Roots)
			require.NoError(t, err)
			require.Equal(t, positions, got)
			for _, sums := range []int{l, l + 3} {
				got, err = NewSolver(f, positions).Reconst(e[:sums])
				require.NoError(t, err)
				require.Equal(t, values, got)
			}
			for _, s := range []int{l, l + 2} {
				at, got, err := BerlekampMassey(f, e, s, length(p))
				require.NoError(t, err)
				require.Equal(t, positions, at)
				require.Equal(t, values, got)
			}
		}
	}
}

func TestEveryAlteredSumIsCaught(t *testing.T) {
	const p, sums = 65537, 13
	f := mustField(t, p)
	for _, l := range []int{0, 1, 5} {
		for j := range sums {
			positions, _, w, e := sparse(p, l, sums)
			w[j], e[j] = f.Add(w[j], 1), f.Add(e[j], 1)
			_, err := ReconstIdx(f, w, p-1, Roots)
			require.ErrorIs(t, err, ErrInconsistent)
			_, err = NewSolver(f, positions).Reconst(e)
			require.ErrorIs(t, err, ErrInconsistent)
			_, _, err = BerlekampMassey(f, e, 5, p-1)
			require.ErrorIs(t, err, ErrInconsistent)
		}
	}
}

func TestImpossibleIndexSets(t *testing.T) {
	f := mustField(t, 97)
	for name, w := range map[string][]uint64{
		"no sums":        {},
		"too few sums":   {2, 3},
		"position 0":     {1, 0, 0},
		"beyond the end": {1, 11, 24},
		"twice 3":        {2, 6, 18, 54},
		"X² - 5":         {2, 0, 10, 0},
		"not a residue":  {1, 98, 1},
	} {
		_, err := ReconstIdx(f, w, 10, Roots)
		require.ErrorIs(t, err, ErrInconsistent, name)
	}
}

func TestMisuse(t *testing.T) {
	f := mustField(t, 97)
	_, err := ReconstIdx(f, []uint64{0}, 97, Roots)
	require.ErrorContains(t, err, "not below the prime")
	_, err = NewSolver(f, []uint64{4, 4}).Reconst([]uint64{0, 0})
	require.ErrorContains(t, err, "not distinct")
	_, err = NewSolver(f, []uint64{4, 5}).Reconst([]uint64{0})
	require.ErrorContains(t, err, "too few")
	_, _, err = BerlekampMassey(f, []uint64{0, 0, 0}, 2, 10)
	require.ErrorContains(t, err, "too few")
	_, err = Roots(f, []uint64{1, 2})
	require.ErrorContains(t, err, "not monic")
}

func TestRootsOfEverySmallPolynomial(t *testing.T) {
	for _, p := range []uint64{2, 3, 7} {
		f := mustField(t, p)
		for code := range p * p * p {
			for degree := 2; degree <= 3; degree++ {
				m := []uint64{code % p, code / p % p, code / p / p, 0}[:degree+1]
				m[degree] = 1
				var want []uint64
				for x := range p {
					if f.annihilates(m, []uint64{1, x, x * x % p, x * x * x % p}[:degree+1]) {
						want = append(want, x)
					}
				}
				got, err := Roots(f, m)
				if len(want) < degree {
					require.ErrorIs(t, err, ErrInconsistent)
					continue
				}
				require.NoError(t, err)
				require.Equal(t, want, got)
			}
		}
	}
}

// ownRoots is an engine with a root finder, which returns them backwards.
type ownRoots struct {
	he.Engine
	degrees []int
}

func (e *ownRoots) Roots(f Field, monic []uint64) ([]uint64, error) {
	e.degrees = append(e.degrees, len(monic)-1)
	roots, err := Roots(f, monic)
	return reversed(roots), err
}

func TestAnEngineFindsRootsOnlyForItsOwnAnswers(t *testing.T) {
	f, own := mustField(t, 65537), &ownRoots{}
	for l, engine := range []he.Engine{3: struct{ he.Engine }{}, 4: own} {
		positions, _, w, _ := sparse(f.p, l, 6)
		got, err := ReconstIdx(f, w, 65536, FinderOf(engine))
		require.NoError(t, err)
		require.ElementsMatch(t, positions, got)
		require.True(t, slices.IsSorted(got))
	}
	require.Equal(t, []int{4}, own.degrees)
}

func TestDecompIdxCountsBeforeItDecodes(t *testing.T) {
	f := mustField(t, 65537)
	positions, _, w, _ := sparse(f.p, 5, SumsFor(5, 3))
	got, err := DecompIdx(f, w, 65536, 5, Roots)
	require.NoError(t, err)
	require.Equal(t, positions, got)

	_, err = DecompIdx(f, w, 65536, 4, Roots)
	require.Equal(t, &OverflowError{Count: 5}, err)
	_, err = DecompIdx(f, w, 4, 4, Roots)
	require.ErrorIs(t, err, ErrInconsistent)
}

func BenchmarkDecode(b *testing.B) {
	for _, p := range []uint64{65537, 786433, 1073479681} {
		for _, s := range []int{16, 128, 4096} {
			f := mustField(b, p)
			positions, _, w, e := sparse(p, s, s+4)
			b.Run(fmt.Sprintf("p=%d/s=%d/whole", p, s), func(b *testing.B) {
				for b.Loop() {
					at, err := ReconstIdx(f, w, length(p), Roots)
					require.NoError(b, err)
					_, err = NewSolver(f, at).Reconst(e)
					require.NoError(b, err)
				}
			})
			b.Run(fmt.Sprintf("p=%d/s=%d/word", p, s), func(b *testing.B) {
				solver := NewSolver(f, positions)
				for b.Loop() {
					if _, err := solver.Reconst(e); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
