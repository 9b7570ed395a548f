package view

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// maxLabelBytes bounds the labels of an outline, well within what a client reads.
const maxLabelBytes = 4 << 20

func (j Job) arrange(ctx context.Context, v *View) error {
	labels, groups, err := j.group(ctx)
	switch {
	case err != nil:
		return err
	case labels == nil:
		*v = View{Outline: schema.Outline{Crowded: true}}
		return nil
	case j.Schema.TwoSided:
		j.label(v, labels, groups)
		return nil
	}
	rows, err := j.sorted(ctx)
	if err != nil {
		return err
	}
	sizes := make([]int, len(labels))
	for _, row := range rows {
		sizes[groups[row]]++
	}
	o := &v.Outline
	o.Bins, o.Groups.Labels = chooseBins(sizes, j.Height), labels
	next, bins := make([]int, len(labels)), 0 // each group's next place, as bin · Height + row
	for group, size := range sizes {
		o.Groups.Bins = append(o.Groups.Bins, max(1, integer.CeilDiv(size, o.Bins.Height)))
		next[group], bins = bins*o.Bins.Height, bins+o.Groups.Bins[group]
	}
	slots := o.Bins.Count() * o.Bins.Height
	v.slots = slices.Repeat([]int32{-1}, slots)
	column := &table.Column{Name: "bin", Kind: table.Integer, Ints: make([]int64, slots), Nulls: slices.Repeat([]bool{true}, slots)}
	for _, row := range rows {
		bin := next[groups[row]] / o.Bins.Height
		slot := o.Bins.Slot(bin, next[groups[row]]%o.Bins.Height)
		v.slots[slot], column.Ints[slot], column.Nulls[slot] = row, int64(bin), false
		next[groups[row]]++
	}
	v.add(describe(j.Schema, schema.Column{}, column, slots), column)
	return nil
}

// mostGroups is lower for a two-sided table, where each is as much as a row to its owner.
func (j Job) mostGroups() int {
	if j.Schema.TwoSided {
		return min(j.MaxGroups, cmp.Or(j.Schema.MaxRows, j.MaxGroups), shape.MaxGroups(), j.Schema.Rows)
	}
	return max(1, j.MaxGroups)
}

// group returns the groups' labels, or nil if they are too many, and each row's group.
func (j Job) group(ctx context.Context) (labels []string, groups []int32, err error) {
	groups = make([]int32, j.Table.Rows)
	numbers, size, crowded := map[string]int32{}, 0, false
	var label []byte
	err = eachRow(ctx, j.Schema, j.Table, j.Compiled.Groups, func(row int, cells expr.Row) (int, error) {
		label = label[:0]
		for _, key := range j.Compiled.Groups {
			v, err := key.Eval(cells)
			if err != nil {
				return 0, err
			}
			label = v.AppendEncoded(label)
		}
		number, known := numbers[string(label)]
		if !known {
			number, labels, size = int32(len(labels)), append(labels, string(label)), size+len(label)
			numbers[labels[number]], crowded = number, len(labels) > j.mostGroups() || size > maxLabelBytes
		}
		groups[row] = number
		if crowded {
			return -1, nil
		}
		return 0, nil
	})
	if err != nil || crowded {
		return nil, nil, err
	}
	return labels, groups, nil
}

// label gives a two-sided view the column from which a client reads the label of a
// group that has matches. The number of groups shows only rounded up.
func (j Job) label(v *View, labels []string, groups []int32) {
	const leastLabels = 64
	v.groups, v.Outline.Bins.Labels = groups, min(max(leastLabels, shape.PadList(len(labels))), j.mostGroups())
	b := table.NewBuilder("group", table.Text, len(groups))
	for _, group := range groups {
		b.AddExact(labels[group])
	}
	column, _ := b.Column() // only numbers can fail
	v.add(describe(j.Schema, schema.Column{NoSearch: true}, column, len(groups)), column)
}

// sorted returns the rows that Distinct leaves, in the view's Order.
func (j Job) sorted(ctx context.Context) ([]int32, error) {
	c := j.Compiled
	rows, keys, ends := make([]int32, 0, j.Table.Rows), []byte{}, make([]int, j.Table.Rows+1)
	seen := map[string]bool{}
	var identity []byte
	err := eachRow(ctx, j.Schema, j.Table, c.All()[len(c.Columns)+len(c.Groups):], func(row int, cells expr.Row) (int, error) {
		identity, ends[row+1] = identity[:0], len(keys)
		for _, n := range c.Distinct {
			v, err := rounded(n, cells)
			if err != nil {
				return 0, err
			}
			identity = n.AppendIdentity(identity, v)
		}
		if len(c.Distinct) > 0 && seen[string(identity)] {
			return 0, nil
		}
		for _, key := range c.Order {
			v, err := rounded(key.Node, cells)
			if err != nil {
				return 0, err
			}
			keys = key.Append(keys, v)
		}
		seen[string(identity)], rows, ends[row+1] = true, append(rows, int32(row)), len(keys)
		return len(identity) + ends[row+1] - ends[row], nil
	})
	if err == nil && len(c.Order) > 0 {
		slices.SortFunc(rows, func(a, b int32) int {
			return cmp.Or(bytes.Compare(keys[ends[a]:ends[a+1]], keys[ends[b]:ends[b+1]]), cmp.Compare(a, b))
		})
	}
	return rows, err
}

// rounded evaluates a key. A quotient's digits may have no end, and SQLite's is a float too.
func rounded(n *expr.Node, cells expr.Row) (value.Value, error) {
	v, err := n.Eval(cells)
	if err != nil || v.IsInfinite() {
		return v, err
	}
	return expr.Finite(v)
}
