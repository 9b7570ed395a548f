// Package view makes the views of a table in the clear: it computes columns, and
// arranges the rows in bins by group and order. See shape.View and schema.Bins.
package view

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// View is never changed once built.
type View struct {
	Outline schema.Outline
	Schema  *schema.Schema

	// columns has the table's and the computed ones, in the table's order. The last of
	// an arranged view, that of the bins, is in the order of the slots.
	columns []*table.Column
	// slots has the row in each slot, or -1 for none. It is nil where rows stay in place.
	slots []int32
	// groups numbers the group of each row from 0, in a two-sided table.
	groups []int32
}

// Job is the building of one view.
type Job struct {
	Schema *schema.Schema
	Table  *table.Table
	*shape.View
	Compiled *shape.Compiled
}

// Cost estimates the seconds that building takes, and bounds its memory. An expression
// whose values would take more is refused.
func (j Job) Cost() (seconds float64, bytes int64) {
	const partSeconds, arrangingBytes = 300e-9, 96
	for _, n := range j.Compiled.All() {
		parts := 0
		n.Walk(func(*expr.Node) { parts++ })
		seconds += partSeconds * float64(parts) * float64(j.Table.Rows)
		bytes += 2 * allowance(j.Table, n) // what grows may be held twice
	}
	if j.Arranged() {
		bytes += arrangingBytes*int64(j.Table.Rows) + 16*int64(j.MaxGroups)*int64(j.Height)
	}
	return seconds, bytes
}

// Build makes the view.
func (j Job) Build(ctx context.Context) (*View, error) {
	v := &View{columns: slices.Clip(j.Table.Columns)}
	for _, n := range j.Compiled.Columns {
		described, column, err := Compute(ctx, j.Schema, j.Table, n)
		if err != nil {
			return nil, err
		}
		described.Expr, described.Node = nil, nil // the client has sent it
		v.add(described, column)
	}
	if j.Arranged() {
		if err := j.arrange(ctx, v); err != nil {
			return nil, err
		}
	}
	v.Schema = j.Schema.Viewed(&v.Outline)
	return v, nil
}

func (v *View) add(described schema.Column, c *table.Column) {
	v.Outline.Columns, v.columns = append(v.Outline.Columns, described), append(v.columns, c)
}

// Bytes returns the memory that the view keeps, or that a Table of it takes besides.
func (v *View) Bytes(columns []int) (bytes int64) {
	if v.columns == nil { // it is only an outline
		return 0
	}
	if columns == nil {
		bytes = 4 * int64(len(v.slots)+len(v.groups))
		for i := range v.Outline.Columns {
			columns = append(columns, len(v.columns)-1-i)
		}
	}
	for _, i := range columns {
		const rowBytes, bigBytes = 32, 96 // with what a scan derives of each cell
		c := v.columns[i]
		bytes += 5*int64(len(c.Data)) + rowBytes*int64(v.Schema.Rows) + bigBytes*int64(len(c.Bigs))
	}
	return bytes
}

// Table returns the view as a table of which only these columns may be read.
func (v *View) Table(read []int) *table.Table {
	t := &table.Table{Name: v.Schema.Name, Rows: v.Schema.Rows, Columns: slices.Clone(v.columns)}
	if v.slots == nil {
		return t
	}
	for i, c := range t.Columns[:len(t.Columns)-1] {
		t.Columns[i] = nil
		if slices.Contains(read, i) {
			t.Columns[i] = c.Gather(v.slots)
		}
	}
	return t
}

// Filled reports whether a row stands in a slot.
func (v *View) Filled(slot int) bool { return v.slots == nil || v.slots[slot] >= 0 }

// Labels draws the number of each group of a two-sided table, and returns that of each row.
func (v *View) Labels(seed [32]byte) []uint32 {
	numbers := rand.New(rand.NewChaCha8(seed)).Perm(v.Outline.Bins.Labels)
	labels := make([]uint32, len(v.groups))
	for row, group := range v.groups {
		labels[row] = uint32(1 + numbers[group])
	}
	return labels
}
