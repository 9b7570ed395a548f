package fold_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/fold"
)

const n, blocks, spare = 32, 12, 3

func newField(t *testing.T) field.Field {
	f, err := field.New(65537)
	require.NoError(t, err)
	return f
}

// levels computes, by their definition, that many sums of each level of a word.
func levels(f field.Field, word map[fold.Place]uint64, sums ...int) [][]uint64 {
	all := make([][]uint64, len(sums))
	for a := range all {
		all[a] = make([]uint64, sums[a]+spare)
		for k := range all[a] {
			for place, x := range word {
				all[a][k] = f.Add(all[a][k], f.Mul(x, f.Mul(f.Pow(place.Block, uint64(a)), f.Pow(place.Slot, uint64(k)))))
			}
		}
	}
	return all
}

// draw returns an index vector and a word, with matches in few slots so that many share one.
func draw(random *rand.Rand, matches, slots int) (index, word map[fold.Place]uint64) {
	index, word = map[fold.Place]uint64{}, map[fold.Place]uint64{}
	for len(index) < matches {
		place := fold.Place{Block: 1 + random.Uint64N(blocks), Slot: n - random.Uint64N(uint64(slots))}
		index[place], word[place] = 1, random.Uint64N(3)*random.Uint64N(1<<15)
	}
	return index, word
}

// needed returns the slots that have more than a matches, for each a.
func needed(index map[fold.Place]uint64) []int {
	counts, more := map[uint64]int{}, make([]int, blocks)
	for place := range index {
		more[counts[place.Slot]]++
		counts[place.Slot]++
	}
	return more
}

func TestLevelsGiveEveryMatchAndValue(t *testing.T) {
	f, random := newField(t), rand.New(rand.NewPCG(1, 2))
	for range 200 {
		slots := 1 + random.IntN(n)
		index, word := draw(random, random.IntN(min(40, slots*blocks)+1), slots)
		sums := needed(index)
		places, err := fold.Locate(f, levels(f, index, slices.Concat([]int{len(index)}, sums)...), n, blocks, field.Roots)
		require.NoError(t, err)
		require.Len(t, places, len(index))
		values, err := fold.Solver(f, places)(levels(f, word, sums...))
		require.NoError(t, err)
		found := map[fold.Place]uint64{}
		for i, place := range places {
			found[place] = values[i]
		}
		require.Equal(t, word, found)
	}
}

func TestEveryWrongSumIsAnError(t *testing.T) {
	f := newField(t)
	index, word := draw(rand.New(rand.NewPCG(3, 4)), 20, 8)
	ofIndex, ofWord := levels(f, index, slices.Concat([]int{20}, needed(index))...), levels(f, word, needed(index)...)
	places, err := fold.Locate(f, ofIndex, n, blocks, field.Roots)
	require.NoError(t, err)
	for _, c := range []struct {
		sums   [][]uint64
		decode func() error
	}{
		{ofIndex, func() error { _, err := fold.Locate(f, ofIndex, n, blocks, field.Roots); return err }},
		{ofWord, func() error { _, err := fold.Solver(f, places)(ofWord); return err }},
	} {
		for a, level := range c.sums {
			for k, old := range level {
				level[k] = f.Add(old, 1)
				require.Error(t, c.decode(), "level %d, sum %d", a, k)
				level[k] = old
			}
		}
	}
}

func TestACrowdBeyondTheBoundsIsAnError(t *testing.T) {
	f := newField(t)
	index, _ := draw(rand.New(rand.NewPCG(5, 6)), 5, 1)
	_, err := fold.Locate(f, levels(f, index, 5, 5, 1, 1, 1), n, blocks, field.Roots)
	require.ErrorIs(t, err, fold.ErrCrowded, "too few levels")

	index, _ = draw(rand.New(rand.NewPCG(5, 6)), 60, 6)
	_, err = fold.Locate(f, levels(f, index, slices.Concat([]int{60, 6, 1}, slices.Repeat([]int{6}, blocks))...), n, blocks, field.Roots)
	require.ErrorIs(t, err, fold.ErrCrowded, "too few sums")
}

func TestBounds(t *testing.T) {
	assert.Equal(t, []int{1}, fold.Bounds(1, 1<<14, 64))
	assert.Equal(t, []int{3, 1, 1}, fold.Bounds(3, 1<<14, 64), "three share a slot with probability 2^-28")
	assert.Len(t, fold.Bounds(4096, 1<<14, 4), 4, "a slot has one row of each block")
	assert.Less(t, len(fold.Bounds(4096, 1<<13, 1<<16)), fold.MaxLevels)
	// Six of 64 share one of 2^14 slots with probability C(64, 6)/2^70 = 2^-43.8, and seven with 2^-54.8.
	assert.Len(t, fold.Bounds(64, 1<<14, 64), 6)
}

// The same rows of every block are the worst case for the table's own order.
func TestOrderSpreadsRowsThatLineUp(t *testing.T) {
	const slots, many, each = 1 << 13, 64, 16
	bounds := fold.Bounds(many*each, slots, many)
	for salt := range byte(5) {
		counts, more := make([]int, slots), make([]int, many)
		for block := range many {
			order := fold.Order([]byte{salt}, block, slots)
			require.Len(t, slices.Compact(slices.Sorted(slices.Values(order))), slots)
			for slot, row := range order {
				if row < each {
					more[counts[slot]]++
					counts[slot]++
				}
			}
		}
		for a, bound := range append(bounds, 0) {
			assert.LessOrEqual(t, more[a], bound, "level %d", a)
		}
	}
}

func TestOrderIsPartOfTheProtocol(t *testing.T) {
	assert.Equal(t, []uint16{0, 1, 2, 7, 3, 5, 4, 6}, fold.Order([]byte("salt"), 3, 8))
}
