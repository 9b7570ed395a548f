package fold

import (
	"cmp"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/field"
)

// ErrCrowded reports matches that share their slots beyond the Bounds.
var ErrCrowded = errors.New("more matches share a slot than its sums can tell apart")

// Place is where a row stands. Both numbers count from 1, as the labels of power sums do.
type Place struct{ Block, Slot uint64 }

// crowd is the matches of one slot.
type crowd struct {
	slot  uint64
	count int
	// solve takes the slot's first count levels to its values, and fills blocks if need be.
	solve  func(levels []uint64) ([]uint64, error)
	blocks []uint64
}

// unfolder takes the levels of a word apart.
type unfolder struct {
	f field.Field
	// crowds has the largest first, so those that are unknown in a level stand together.
	crowds  []*crowd
	solvers []*field.Solver // by level
	unknown []int           // by level
}

func newUnfolder(f field.Field, crowds []*crowd) *unfolder {
	u := &unfolder{f: f, crowds: crowds}
	slices.SortStableFunc(crowds, func(a, b *crowd) int { return cmp.Compare(b.count, a.count) })
	for level := range MaxLevels + 1 {
		var slots []uint64
		for _, c := range crowds {
			if c.count > level {
				slots = append(slots, c.slot)
			}
		}
		u.solvers, u.unknown = append(u.solvers, field.NewSolver(f, slots)), append(u.unknown, len(slots))
	}
	return u
}

// unfold returns the values of each crowd. It checks every sum beyond those that it needs.
func (u *unfolder) unfold(levels [][]uint64) ([][]uint64, error) {
	if u.unknown[len(levels)] > 0 {
		return nil, ErrCrowded
	}
	seen, values := make([][]uint64, len(u.crowds)), make([][]uint64, len(u.crowds))
	for a, sums := range levels {
		if u.unknown[a] > len(sums) {
			return nil, ErrCrowded
		}
		sums = slices.Clone(sums)
		for i := u.unknown[a]; i < len(u.crowds); i++ {
			u.takeOut(sums, u.crowds[i], values[i], a)
		}
		found, err := u.solvers[a].Reconst(sums)
		if err != nil {
			return nil, err
		}
		for i, y := range found {
			seen[i] = append(seen[i], y)
			if u.crowds[i].count > a+1 {
				continue
			}
			if values[i], err = u.crowds[i].solve(seen[i]); err != nil {
				return nil, err
			}
		}
	}
	return values, nil
}

// takeOut subtracts a crowd whose values are known from the sums of level a.
func (u *unfolder) takeOut(sums []uint64, c *crowd, values []uint64, a int) {
	var y uint64
	for i, block := range c.blocks {
		y = u.f.Add(y, u.f.Mul(values[i], u.f.Pow(block, uint64(a))))
	}
	for k := range sums {
		sums[k], y = u.f.Sub(sums[k], y), u.f.Mul(y, c.slot)
	}
}

// Locate returns the places of the ones of an index vector, from the sums of its levels.
// From level 1 on, those are the levels of a word whose value is its block.
func Locate(f field.Field, levels [][]uint64, n, blocks int, find field.RootFinder) ([]Place, error) {
	slots, counts, err := field.ReconstCounts(f, levels[0], n)
	if err != nil {
		return nil, err
	}
	crowds := make([]*crowd, len(slots))
	for i, slot := range slots {
		c := &crowd{slot: slot, count: int(counts[i])}
		c.solve = func(sums []uint64) (_ []uint64, err error) {
			c.blocks, err = field.ReconstIdx(f, slices.Concat(counts[i:i+1], sums), blocks, find)
			return c.blocks, err
		}
		crowds[i] = c
	}
	if _, err := newUnfolder(f, crowds).unfold(levels[1:]); err != nil {
		return nil, err
	}
	var places []Place
	for _, c := range crowds {
		for _, block := range c.blocks {
			places = append(places, Place{block, c.slot})
		}
	}
	return places, nil
}

// Solver returns what finds a word's value at each of some places, from the sums of its levels.
func Solver(f field.Field, places []Place) func(levels [][]uint64) ([]uint64, error) {
	var crowds []*crowd
	bySlot, members := map[uint64]*crowd{}, map[*crowd][]int{}
	for i, place := range places {
		c := bySlot[place.Slot]
		if c == nil {
			c = &crowd{slot: place.Slot}
			bySlot[place.Slot], crowds = c, append(crowds, c)
		}
		c.count, c.blocks, members[c] = c.count+1, append(c.blocks, place.Block), append(members[c], i)
	}
	for _, c := range crowds {
		c.solve = field.NewSolver(f, c.blocks).Reconst
	}
	u := newUnfolder(f, crowds)
	return func(levels [][]uint64) ([]uint64, error) {
		values, err := u.unfold(levels)
		if err != nil {
			return nil, err
		}
		out := make([]uint64, len(places))
		for i, c := range u.crowds {
			for k, member := range members[c] {
				out[member] = values[i][k]
			}
		}
		return out, nil
	}
}
