package bind

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Apply turns fetched rows into the result. With unplaced, their order means
// nothing, so they are sorted by value first.
func (o *Output) Apply(fetched [][]value.Value, unplaced bool) ([][]value.Value, error) {
	rows := make([][]value.Value, len(fetched))
	for i, cells := range fetched {
		for _, compute := range o.exprs {
			v, err := compute(cells)
			if err != nil {
				return nil, fault.As(fault.ErrQuery, err)
			}
			rows[i] = append(rows[i], v)
		}
	}
	if unplaced {
		slices.SortFunc(rows, func(a, b []value.Value) int { return slices.CompareFunc(a, b, value.Compare) })
	}
	if o.distinct {
		seen := map[string]bool{}
		rows = slices.DeleteFunc(rows, func(row []value.Value) bool {
			key := o.identity(row[:len(o.Names)])
			repeated := seen[key]
			seen[key] = true
			return repeated
		})
	}
	for i, row := range rows {
		for _, key := range o.order {
			rows[i] = append(rows[i], row[key.index].Rank(o.columns[key.index].Traits))
		}
	}
	slices.SortStableFunc(rows, o.compare)
	rows = rows[min(max(o.offset, 0), len(rows)):]
	if o.limit >= 0 {
		rows = rows[:min(o.limit, len(rows))]
	}
	for i := range rows {
		rows[i] = rows[i][:len(o.Names)]
	}
	return rows, nil
}

// identity is the same for the rows that DISTINCT takes for one.
func (o *Output) identity(row []value.Value) string {
	var key []byte
	for i, v := range row {
		key = v.Key(o.columns[i].Traits).AppendOrdered(key)
	}
	return string(key)
}

// compare takes rows that end in their ranks under each key of ORDER BY.
func (o *Output) compare(a, b []value.Value) int {
	for i, key := range o.order {
		x, y := a[len(o.exprs)+i], b[len(o.exprs)+i]
		order, reversed := value.Compare(x, y), key.descending
		if x.IsNull() || y.IsNull() {
			reversed = !key.nullsFirst
		}
		if reversed {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}
