package circuit_test

import (
	"errors"
	"math/bits"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/testkit/circuittest"
)

const logN, n = 5, 32

// rig builds a circuit whose inputs are given as it goes.
type rig struct {
	*circuit.Builder
	t        *testing.T
	entries  []int64
	features []func(row int) bool
}

func newRig(t *testing.T) *rig {
	return &rig{Builder: circuit.NewBuilder(circuittest.Field(t), nil), t: t}
}

func (r *rig) entry(value int64) circuit.Wire {
	r.entries = append(r.entries, value)
	return r.Entry()
}

func (r *rig) feature(has func(row int) bool) circuit.Wire {
	r.features = append(r.features, has)
	return r.Feature(len(r.features) - 1)
}

// table returns the raw wire that holds values[row mod len(values)].
func (r *rig) table(values ...int64) circuit.Wire {
	var entries, features []circuit.Wire
	for class, value := range values {
		entries = append(entries, r.entry(value))
		features = append(features, r.feature(func(row int) bool { return row%len(values) == class }))
	}
	return r.Lookup(entries, features)
}

// bit returns the wire that holds bit i of the row's number.
func (r *rig) bit(i int) circuit.Wire {
	raw := r.Lookup([]circuit.Wire{r.entry(1)}, []circuit.Wire{r.feature(func(row int) bool { return row>>i&1 == 1 })})
	return r.Reduce(0, circuit.Term{Wire: raw, Coef: 1})
}

// computes checks the output in every row of that many blocks.
func (r *rig) computes(output circuit.Wire, blocks int, want func(row int) int64) *circuit.Circuit {
	r.t.Helper()
	c, err := r.Finish(output, logN)
	require.NoError(r.t, err)
	got := circuittest.Run(r.t, c, circuittest.Inputs{
		LogN: logN, Blocks: blocks, Messages: c.Messages(r.entries),
		Feature: func(out he.SlotVector, index, block int) {
			for i := range out {
				out[i] = uint64(truth(r.features[index](block*n + i)))
			}
		},
	})
	wanted := make([]uint64, blocks*n)
	for row := range wanted {
		wanted[row] = uint64(want(row)+circuittest.Prime) % circuittest.Prime
	}
	require.Equal(r.t, wanted, got)
	return c
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// The sizes cover uneven trees, more entries than a ciphertext carries, and more
// than one lookup takes at once.
func TestEveryEntryReachesItsRows(t *testing.T) {
	for _, size := range []int{1, 2, 3, 7, n, n + 1, 150} {
		r, values := newRig(t), make([]int64, size)
		for i := range values {
			values[i] = int64(7*i*i - 100)
		}
		c := r.computes(r.table(values...), 5, func(row int) int64 { return values[row%size] })
		assert.Equal(t, (size+n-1)/n, c.Queries())
		assert.Equal(t, 1, c.Depth(), "expansion uses no prime")
	}
}

func TestIsZeroInLogarithmicDepth(t *testing.T) {
	for i := range 2 * 36 {
		degree := 1 + i/2
		r, counts := newRig(t), make([]int64, degree+1)
		r.Revised = i%2 == 1
		for i := range counts {
			counts[i] = int64(i)
		}
		c := r.computes(r.IsZero(r.table(counts...), degree), 2, func(row int) int64 { return truth(row%(degree+1) == 0) })
		assert.Equal(t, 1+bits.Len(uint(degree-1)), c.Depth(), "degree %d", degree)
	}
}

func TestARevisedCircuitNeedsFewerKeysAndProducts(t *testing.T) {
	count := func(revised bool) (keys, products int) {
		r, counts := newRig(t), make([]int64, 17)
		r.Revised = revised
		c := r.computes(r.IsZero(r.table(counts...), 16), 1, func(int) int64 { return 1 })
		program, err := c.Place(circuittest.Ring(logN, c.Depth()), 0)
		require.NoError(t, err)
		for w := range program.Len() {
			products += int(truth(program.Instruction(w).Op == circuit.OpProduct))
		}
		return len(program.Keys()), products
	}
	keys, products := count(false)
	fewerKeys, fewerProducts := count(true)
	assert.Equal(t, [2]int{keys - 2, products - 1}, [2]int{fewerKeys, fewerProducts})
}

func TestGatesJoinWiresOfAnyDepth(t *testing.T) {
	r := newRig(t)
	deep := r.And(r.bit(0), r.bit(1))
	c := r.computes(r.Join(r.Or, []circuit.Wire{r.bit(2), deep, r.bit(3)}), 2, func(row int) int64 {
		return truth(row&3 == 3 || row&12 != 0)
	})
	assert.Equal(t, 3, c.Depth(), "the two shallow wires are joined first")
}

func TestLinearNodesEvenOutScales(t *testing.T) {
	r := newRig(t)
	both, one := r.And(r.bit(0), r.bit(1)), r.bit(2)
	mixed := r.Reduce(5, circuit.Term{Wire: both, Coef: -3}, circuit.Term{Wire: one, Coef: 1000})
	r.computes(r.Affine(mixed, 2, r.bit(3)), 1, func(row int) int64 {
		return 2*(5-3*truth(row&3 == 3)+1000*truth(row&4 != 0)) + truth(row&8 != 0)
	})
}

func TestUnitLeavesNoScale(t *testing.T) {
	r := newRig(t)
	c := r.computes(r.Unit(r.And(r.bit(0), r.bit(1))), 1, func(row int) int64 { return truth(row&3 == 3) })
	program, err := c.Place(circuittest.Ring(logN, c.Depth()), 0)
	require.NoError(t, err)
	assert.EqualValues(t, 1, program.Scale())
}

func TestUnusedNodesCostNothing(t *testing.T) {
	r := newRig(t)
	r.And(r.bit(1), r.bit(2))
	c := r.computes(r.bit(0), 1, func(row int) int64 { return int64(row & 1) })
	program, err := c.Place(circuittest.Ring(logN, 1), 0)
	require.NoError(t, err)
	assert.False(t, slices.ContainsFunc(program.Keys(), func(key he.KeySpec) bool { return key.Kind == he.Relin }))
}

func TestPlaceRefuses(t *testing.T) {
	r := newRig(t)
	c, err := r.Finish(r.And(r.bit(0), r.bit(1)), logN)
	require.NoError(t, err)
	_, err = c.Place(circuittest.Ring(logN, 2), 1)
	require.ErrorIs(t, err, circuit.ErrTooDeep)

	r = newRig(t)
	c, err = r.Finish(r.Add(r.And(r.bit(0), r.bit(1)), r.bit(2)), logN)
	require.NoError(t, err)
	_, err = c.Place(circuittest.Ring(logN, 2), 0)
	require.ErrorContains(t, err, "different scales", "the noise model allows a plain sum no factor")
}

func TestMemoryIsClaimedAsACircuitGrows(t *testing.T) {
	const allowed = 5 << 20
	full, claims := errors.New("full"), []int64{}
	b := circuit.NewBuilder(circuittest.Field(t), func(bytes int64) error {
		claims = append(claims, bytes)
		if bytes > allowed {
			return full
		}
		return nil
	})
	for i := 0; i < allowed && !b.Full(); i++ {
		b.Entry()
	}
	_, err := b.Finish(0, logN)
	require.ErrorIs(t, err, full)
	assert.IsIncreasing(t, claims)
	assert.Less(t, len(claims), 20, "claims grow geometrically")

	b = circuit.NewBuilder(circuittest.Field(t), nil)
	assert.False(t, b.Reserve(1<<30))
	_, err = b.Finish(0, logN)
	require.ErrorIs(t, err, circuit.ErrTooLarge)
}

// Lookups of several blocks run as one product, but only if the blocks share the entries.
func TestALookupMayReadWhatDiffersByBlock(t *testing.T) {
	r := newRig(t)
	odd := r.feature(func(row int) bool { return row%2 == 1 })
	raw := r.Lookup([]circuit.Wire{r.Unit(r.bit(logN))}, []circuit.Wire{odd})
	r.computes(r.Reduce(0, circuit.Term{Wire: raw, Coef: 1}), 6, func(row int) int64 { return int64(row >> logN & row & 1) })
}
