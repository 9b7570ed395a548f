package features

import (
	"cmp"
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Chars returns the length of a cell's text, as LIKE sees it.
func (x *Table) Chars(column, row int) int {
	starts := x.texts[column]().starts
	return starts[row-x.First+1] - starts[row-x.First]
}

// ByLength returns a copy of the rows from to to, in the columns to read, with the longest
// cells of one column first. It also returns where each row stood, counted from x.First.
func (x *Table) ByLength(column, from, to int, read []int) (*Table, []int32) {
	order := make([]int32, to-from)
	for i := range order {
		order[i] = int32(from - x.First + i)
	}
	starts := x.texts[column]().starts
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(starts[b+1]-starts[b], starts[a+1]-starts[a]) })
	t := &table.Table{Rows: len(order), Columns: make([]*table.Column, len(x.Columns))}
	for _, i := range read {
		if t.Columns[i] == nil {
			t.Columns[i] = x.Columns[i].Source.Gather(order)
		}
	}
	sorted := New(x.schema, t)
	sorted.First = from
	return sorted, order
}
