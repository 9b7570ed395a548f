package comptest

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

func testCounts[C any](t *testing.T, lib Library[C]) {
	for _, form := range Forms {
		t.Run(form.String(), func(t *testing.T) {
			c := NewCase(t, lib, small(form, 300, 5))
			require.Equal(t, 1, c.Plan.Answers())
			c.Check([]int{1})
			for _, count := range []int{0, 1, c.S, c.S + 1, c.N} {
				c.Check(c.Draw(count))
			}
		})
	}
}

// testShapes has one position, a row and one more, and sums that need several ciphertexts.
func testShapes[C any](t *testing.T, lib Library[C]) {
	for _, form := range Forms {
		t.Run(form.String(), func(t *testing.T) {
			for _, size := range [][2]int{{1, 1}, {65, 27}, {150, 130}} {
				c := NewCase(t, lib, small(form, size[0], size[1]))
				c.Check(c.Draw(c.S))
			}
		})
	}
}

// testNoise multiplies the input by r and 1/r, which leaves its message alone,
// until the answer fails. Before that it must be right, and never an overflow.
func testNoise[C any](t *testing.T, lib Library[C]) {
	for _, form := range []compress.Form{compress.Packed, compress.Bare} {
		c := NewCase(t, lib, small(form, 50, 4))
		if c.Noiseless {
			t.Skip("this library has no noise")
		}
		f, err := field.New(c.T)
		require.NoError(t, err)
		r, inverse := make([]uint64, 1<<c.LogN), make([]uint64, 1<<c.LogN)
		for i := range r {
			r[i] = 1 + c.rng.Uint64N(c.T-1)
			inverse[i] = f.Inv(r[i])
		}
		positions, scheme := c.Draw(c.S), he.Unwrap(c.Scheme)
		in := c.Inputs(positions)
		for round := 0; ; round++ {
			require.Less(t, round, 50, "the noise never ran out")
			answer, err := c.Answer(t.Context(), in)
			if err != nil {
				require.Positive(t, round, "%v", err)
				break // the library saw it coming
			}
			got, err := c.Decode(answer)
			if err != nil {
				require.Positive(t, round, "%v", err)
				require.ErrorIs(t, err, compress.ErrCorrupt)
				break
			}
			require.Equal(t, c.records(positions), got)
			if in[0], err = times(scheme, in[0], r, inverse); err != nil {
				break
			}
		}
	}
}

func times[C any](scheme he.Slots[C], ct C, factors ...[]uint64) (C, error) {
	for _, factor := range factors {
		pt, err := scheme.Prepare(factor, ct)
		if err != nil {
			return ct, err
		}
		ct, err = scheme.DotPlain([]C{ct}, []he.Plaintext{pt})
		pt.Free()
		if err != nil {
			return ct, err
		}
	}
	return ct, nil
}

func testMissingKeys[C any](t *testing.T, lib Library[C]) {
	for name, drop := range map[string]func(*Need){
		"rotations": func(need *Need) { need.Rotations = nil },
		"row swap":  func(need *Need) { need.Swap = false },
	} {
		c := NewCase(t, func(t *testing.T, need Need) Party[C] {
			drop(&need)
			return lib(t, need)
		}, small(compress.Indexed, 100, 3))
		_, err := c.Answer(t.Context(), c.Inputs(nil))
		require.Error(t, err, name)
	}
}

// Reference is a run of the paper's own program. W and E are sums 1 to S.
type Reference struct {
	N         int
	S         int `json:"s"`
	P         uint64
	Positions []int
	Values    []uint64
	W, E      []uint64
}

// References reads the runs, and skips the test where they are absent.
func References(t *testing.T) []Reference {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	file, err := os.Open(filepath.Join(filepath.Dir(here), "../../../../shared/reference/power-sums.jsonl"))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the reference power sums are not beside the checkout")
	}
	require.NoError(t, err)
	defer file.Close()
	var runs []Reference
	for decoder := json.NewDecoder(file); decoder.More(); {
		var run Reference
		require.NoError(t, decoder.Decode(&run))
		runs = append(runs, run)
	}
	require.NotEmpty(t, runs)
	return runs
}

// testReference runs the paper's rows on its 2^13 slots; with -short, the first alone.
func testReference[C any](t *testing.T, lib Library[C]) {
	runs := References(t)
	if testing.Short() {
		runs = runs[:1]
	}
	for _, run := range runs {
		t.Run(fmt.Sprintf("N=%d/s=%d", run.N, run.S), func(t *testing.T) {
			shape := Shape{13, run.P, run.N, run.S, compress.Options{Form: compress.Packed, CacheBytes: -1}}
			if run.P <= uint64(run.N) {
				_, err := compress.NewPlan(1<<13, run.P, run.N, run.S, shape.Options)
				require.ErrorIs(t, err, compress.ErrSmallPrime)
				shape.T = 786433
			}
			c := NewCase(t, lib, shape)
			require.Equal(t, 1, c.Plan.Answers())
			for k, i := range run.Positions {
				c.DB[i-1][0] = run.Values[k]
			}
			w, e, err := c.Plan.Sums(c.Check(slices.Sorted(slices.Values(run.Positions))))
			require.NoError(t, err)
			if shape.T == run.P {
				require.Equal(t, run.W, w[1:run.S+1])
				require.Equal(t, run.E, e[1:run.S+1])
			}
		})
	}
}
