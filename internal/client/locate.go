package client

import (
	"maps"
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/fold"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// locate returns the positions of the matches, ascending, and the system that gives their words.
func locate(p *plan.Plan, f field.Field, find field.RootFinder, sums [][]uint64) ([]uint64, words.System, error) {
	if p.Fold == nil {
		positions, err := field.ReconstIdx(f, sums[0], p.Schema.Rows, find)
		return positions, words.PowerSums(f, sums), err
	}
	n := p.Big.N()
	places, err := fold.Locate(f, p.Comp.Unfolded(0, sums[0]), n, p.Comp.Blocks(), find)
	if err != nil {
		return nil, nil, err
	}
	orders, placeOf := map[int][]uint16{}, map[uint64]fold.Place{}
	for _, place := range places {
		block := int(place.Block - 1)
		if orders[block] == nil {
			orders[block] = fold.Order(p.Schema.Salt, block, n)
		}
		row := block*n + int(orders[block][place.Slot-1])
		if row >= p.Schema.Rows {
			return nil, nil, errCount
		}
		placeOf[uint64(row+1)] = place
	}
	return slices.Sorted(maps.Keys(placeOf)), func(positions []uint64) words.Solve {
		some := make([]fold.Place, len(positions))
		for i, position := range positions {
			some[i] = placeOf[position]
		}
		solve := fold.Solver(f, some)
		return func(word int) ([]uint64, error) { return solve(p.Comp.Unfolded(word, sums[word])) }
	}, nil
}
