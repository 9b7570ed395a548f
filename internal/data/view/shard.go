package view

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Reads returns the table's columns that building reads. It reads no other.
func (j Job) Reads() (columns []int) {
	for _, n := range j.Compiled.All() {
		columns = append(columns, n.Columns()...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// stored returns the number of the table's own columns.
func (v *View) stored() int { return len(v.columns) - len(v.Outline.Columns) }

// Detach lets go of the table's own columns, before the view is shared. Slice then
// takes the place of Table.
func (v *View) Detach() {
	v.columns = slices.Clone(v.columns)
	for i := range v.stored() {
		v.columns[i] = new(table.Column)
	}
}

// Moves reports whether rows have other places in the view than in the table.
func (v *View) Moves() bool { return v.slots != nil }

// Slice is Table for the view's rows from to to. stored returns one of the table's own
// columns: whole if the view Moves rows, and otherwise only those rows.
func (v *View) Slice(read []int, from, to int, stored func(column int) (*table.Column, error)) (*table.Table, error) {
	t := &table.Table{Name: v.Schema.Name, Rows: to - from, Columns: make([]*table.Column, len(v.columns))}
	for i, c := range v.columns {
		own, moved := i < v.stored(), v.Moves() && i < len(v.columns)-1
		if moved && !slices.Contains(read, i) {
			continue
		}
		if own {
			var err error
			if c, err = stored(i); err != nil {
				return nil, err
			}
		}
		if moved {
			c = c.Gather(v.slots[from:to])
		} else if !own {
			c = c.Slice(from, to)
		}
		t.Columns[i] = c
	}
	return t, nil
}
