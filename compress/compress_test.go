package compress_test

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/testkit/comptest"
)

func newCase(t *testing.T, logN int, p uint64, n, s int, opts compress.Options) *comptest.Case[*vector] {
	t.Helper()
	return comptest.NewCase(t, newClear, comptest.Shape{LogN: logN, T: p, N: n, S: s, Options: opts})
}

func TestSuite(t *testing.T) { comptest.Run(t, newClear) }

func TestRandomShapes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 600 {
		p := []uint64{2, 3, 97, 65537, 786433}[rng.IntN(5)]
		n := 1 + rng.IntN(int(min(p-1, 300)))
		opts := compress.Options{Form: comptest.Forms[rng.IntN(len(comptest.Forms))]}
		if opts.Form == compress.Table {
			opts.Words = rng.IntN(4)
		}
		c := newCase(t, 1+rng.IntN(8), p, n, rng.IntN(40), opts)
		c.Check(c.Draw(min(n, rng.IntN(c.S+3))))
		require.Equal(t, c.Plan.Rotations(), slices.Sorted(maps.Keys(libraryOf(c).used)), "a key is never used")
		c.Compressor.Close()
	}
}

func TestOneCiphertextWhileTheSumsFit(t *testing.T) {
	// Three spare sums and three zeros come on top, for p = 65537.
	for form, most := range map[compress.Form]int{compress.Packed: 58, compress.IndexOnly: 121, compress.Bare: 59} {
		for extra := range 2 {
			c := newCase(t, 7, 65537, 200, most+extra, compress.Options{Form: form})
			require.Equal(t, 1+extra, c.Plan.Answers(), form)
			c.Check(c.Draw(c.S))
		}
	}
}

func TestStepsFollowTheCost(t *testing.T) {
	// 32 diagonals and 1 fold. One block takes 4+6 steps, and 32 blocks giant steps alone.
	for n, rotations := range map[int]int{64: 11, 32 * 64: 32} {
		c := newCase(t, 7, 65537, n, 16, compress.Options{Form: compress.Packed})
		c.Check(nil)
		require.Equal(t, rotations, libraryOf(c).rotated)
	}
}

func TestDiagonalsAreKeptWithinTheBound(t *testing.T) {
	const diagonals, size = 64, 8 * 128
	for bytes, kept := range map[int]int{0: diagonals, 10*size + 1: 10, -1: 0} {
		c := newCase(t, 7, 65537, 128, 16, compress.Options{Form: compress.Packed, CacheBytes: bytes})
		c.Check(c.Draw(3))
		c.Check(c.Draw(16))
		require.Equal(t, 2*diagonals-kept, libraryOf(c).prepared)
		require.Equal(t, kept, libraryOf(c).live)
	}
}

func TestDiagonalsFollowTheLevel(t *testing.T) {
	c := newCase(t, 7, 65537, 64, 16, compress.Options{Form: compress.Packed})
	for _, step := range []struct{ level, prepared int }{{1, 32}, {0, 32}, {2, 64}, {1, 64}} {
		libraryOf(c).inputLevel = step.level
		c.Check(c.Draw(2))
		require.Equal(t, step.prepared, libraryOf(c).prepared)
	}
}

func TestAFailureAtAnyStepLeaksNothing(t *testing.T) {
	for _, form := range comptest.Forms {
		c := newCase(t, 5, 97, 70, 1, compress.Options{Form: form, CacheBytes: -1})
		l, in := libraryOf(c), c.Inputs([]int{7})
		c.Check([]int{7})
		for step := range l.ops {
			l.ops, l.failAt = 0, step+1
			_, err := c.Answer(t.Context(), in)
			require.ErrorIs(t, err, errInjected)
			require.Zero(t, l.live)
		}
	}
}

func TestCancel(t *testing.T) {
	c := newCase(t, 7, 65537, 200, 4, compress.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := c.Answer(ctx, c.Inputs(nil))
	require.ErrorIs(t, err, context.Canceled)
	require.Zero(t, libraryOf(c).ops)
}

func TestConcurrentCalls(t *testing.T) {
	c := newCase(t, 7, 65537, 200, 4, compress.Options{})
	positions := c.Draw(4)
	in, answers := c.Inputs(positions), make([][][]uint64, 8)
	require.NoError(t, par.For(t.Context(), 4, len(answers), func(i int) (err error) {
		answers[i], err = c.Answer(t.Context(), in)
		return err
	}))
	require.Equal(t, slices.Repeat([][][]uint64{c.Check(positions)}, len(answers)), answers)
}

func TestAMarkedZeroIsAnEntry(t *testing.T) {
	c := newCase(t, 7, 65537, 200, 4, compress.Options{})
	c.DB[8][0] = 0
	c.Check([]int{9, 10})
}

func TestEveryAlteredSlotIsAnError(t *testing.T) {
	for _, form := range comptest.Forms {
		for _, logN := range []int{4, 7} { // without and with copies of the sums
			c := newCase(t, logN, 65537, 100, 4, compress.Options{Form: form})
			answer := c.Check(c.Draw(3))
			for _, slots := range answer {
				for i, x := range slots {
					for _, slots[i] = range []uint64{(x + 1) % c.T, x + c.T} {
						_, err := c.Decode(answer)
						require.Error(t, err, "%v, slot %d", form, i)
					}
					slots[i] = x
				}
			}
		}
	}
}

func TestGarbageIsNoOverflow(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, form := range comptest.Forms {
		c := newCase(t, 4, 65537, 65536, 4, compress.Options{Form: form})
		answer := make([][]uint64, c.Plan.Answers())
		for i := range answer {
			for range 16 {
				answer[i] = append(answer[i], rng.Uint64N(c.T))
			}
		}
		_, err := c.Decode(answer)
		require.ErrorIs(t, err, compress.ErrCorrupt)
	}
}

func TestAnIndexVectorThatDoesNotFitIsCorrupt(t *testing.T) {
	c := newCase(t, 7, 65537, 64, 4, compress.Options{Form: compress.Packed})
	for slot, value := range map[int]uint64{5: 2, 6: 65536, 64 + 5: 1} {
		in := c.Inputs([]int{1})
		in[0].slots[slot] = value
		answer, err := c.Answer(t.Context(), in)
		require.NoError(t, err)
		_, err = c.Decode(answer)
		require.ErrorIs(t, err, compress.ErrCorrupt)
	}
}

func TestADenseVectorWhosePowerSumsVanish(t *testing.T) {
	c := newCase(t, 7, 257, 256, 4, compress.Options{Form: compress.Bare})
	for i := range c.DB {
		c.DB[i][0] = uint64(i + 1)
	}
	_, e, err := c.Plan.Sums(c.Check(c.Draw(256)))
	require.NoError(t, err)
	require.Zero(t, slices.Max(e))
}

func TestBadPlans(t *testing.T) {
	for want, c := range map[string]struct {
		slots int
		p     uint64
		n, s  int
		opts  compress.Options
	}{
		"not a prime":        {128, 65536, 10, 1, compress.Options{}},
		"power of two":       {100, 65537, 10, 1, compress.Options{}},
		"length 0":           {128, 65537, 0, 1, compress.Options{}},
		"s = -1":             {128, 65537, 10, -1, compress.Options{}},
		"a prime above N":    {128, 65537, 65537, 1, compress.Options{}},
		"unknown Form(9)":    {128, 65537, 10, 1, compress.Options{Form: 9}},
		"records of 2 words": {128, 65537, 10, 1, compress.Options{Words: 2}},
		"lower s or Words":   {128, 65537, 10, 1, compress.Options{Form: compress.Table, Words: math.MaxInt}},
	} {
		_, err := compress.NewPlan(c.slots, c.p, c.n, c.s, c.opts)
		require.ErrorContains(t, err, want)
	}
}

func TestMisuse(t *testing.T) {
	c := newCase(t, 7, 65537, 2, 1, compress.Options{})
	table := newCase(t, 7, 65537, 2, 1, compress.Options{Form: compress.Table})
	other := newCase(t, 6, 65537, 2, 1, compress.Options{})
	other.Compressor.Close()
	in := c.Inputs(nil)[:1]
	for want, err := range map[string]error{
		"plan is not from NewPlan":    errOf(compress.New(nil, c.Scheme)),
		"is not from NewPlan":         errOf(new(compress.Plan).Decomp(nil)),
		"not from NewPlan":            errOf(new(compress.Compressor[*vector]).CompIdx(t.Context(), in)),
		"scheme is empty":             errOf(compress.New(c.Plan, compress.Scheme[*vector]{})),
		"scheme has 64 slots":         errOf(compress.New(c.Plan, other.Scheme)),
		"call NewTable":               errOf(compress.New(table.Plan, c.Scheme)),
		"set Options.Form to Table":   errOf(compress.NewTable(c.Plan, c.Scheme, c.DB)),
		"table has 1 records":         errOf(compress.NewTable(table.Plan, c.Scheme, c.DB[:1])),
		"record 1 is not":             errOf(compress.NewTable(table.Plan, c.Scheme, [][]uint64{{}, {1}})),
		"record 2 is not":             errOf(compress.NewTable(table.Plan, c.Scheme, [][]uint64{{1}, {65537}})),
		"set Options.Form to Bare":    errOf(c.Compressor.CompBare(t.Context(), in)),
		"a vector in 0 ciphertexts":   errOf(c.Compressor.Comp(t.Context(), in, nil)),
		"is closed":                   errOf(other.Compressor.Comp(t.Context(), in, in)),
		"Decomp does not fit":         errOf(table.Plan.Decomp(nil)),
		"is not 1 lists of 128 slots": errOf(c.Plan.Decomp([][]uint64{{0}})),
	} {
		require.ErrorContains(t, err, want)
	}
}

func errOf[T any](_ T, err error) error { return err }
