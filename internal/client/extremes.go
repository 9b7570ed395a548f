package client

import (
	"context"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// extremes finds min and max as the top rows of each group. In a view that has a group's
// values in order, and its NULLs apart, they lie in its first and last bins with a match.
type extremes struct {
	*bind.Set
	number int
	table  *Table
	// size is the padded number of the bins to fetch.
	size int
}

// orderValues returns nil if the groups are too many for one list of bins.
func (c *Client) orderValues(ctx context.Context, p *Prepared, number int) (_ *extremes, err error) {
	const height = 4
	e := &extremes{Set: p.Grouping.Sets[number], number: number}
	of := e.By[0]
	v := shape.View{MaxGroups: 2 * shape.MaxList, Height: binHeight(p.Schema, height)}
	order := []bind.SortKey{{Public: of}}
	if of.Typing.Collation != "" { // of values that compare as equal, every way takes the same
		order = append(order, bind.SortKey{Public: bind.Public{Node: expr.Must("stored", of.Node)}})
	}
	if v.Order, err = sortKeys(order); err != nil {
		return nil, err
	}
	e.table, err = c.grouped(ctx, p, p.Computed[:p.Tested], v, bind.Public{Node: expr.Must("is null", of.Node)})
	if e.table == nil || err != nil {
		return nil, err
	}
	null := string(value.Int(1).AppendEncoded(nil))
	for _, label := range e.table.view.outline.Groups.Labels {
		if !strings.HasSuffix(label, null) {
			e.size++
		}
	}
	if e.Min && e.Max {
		e.size *= 2
	}
	e.size = shape.PadList(e.size)
	if e.size > shape.MaxList || e.size*v.Height > mostRows(p.Schema) {
		return nil, nil
	}
	return e, nil
}

func (e *extremes) survey(p *Prepared, first bool) (_ *survey, err error) {
	g := p.Grouping
	read := append(slices.Clone(g.Keys), e.By[0])
	s := &survey{
		counted: func(f *findings, bins *binTotals) ([]value.Value, error) {
			if first {
				f.addCounts(bins, len(g.Keys))
			}
			return e.choose(f, bins), nil
		},
		fetched: func(f *findings, rows []expr.Row) (err error) {
			for _, row := range rows {
				cells := make([]value.Value, len(read))
				for i, n := range read {
					if cells[i], err = n.Eval(row); err != nil {
						return fault.As(fault.ErrQuery, err)
					}
				}
				if err := f.groups.AddValues(e.number, cells, 1); err != nil {
					return err
				}
			}
			return nil
		},
	}
	if s.count, err = p.on(e.table, shape.Shape{Where: p.Shape.Where}); err != nil {
		return nil, err
	}
	var columns []int
	for _, n := range read {
		columns = append(columns, n.Columns()...)
	}
	slices.Sort(columns)
	s.fetch, err = p.fetching(e.table, shape.Condition{Op: shape.In, Size: e.size}, slices.Compact(columns), e.size*e.table.view.Height)
	return s, err
}

// choose returns the bins to fetch.
func (e *extremes) choose(f *findings, bins *binTotals) (chosen []value.Value) {
	f.expected = 0
	take := func(bin int) {
		chosen, f.expected = append(chosen, value.Int(int64(bin))), f.expected+bins.counts[bin]
	}
	for _, g := range bins.groups {
		if null := g.keys[len(g.keys)-1]; null.Encode() != value.Int(0).Encode() {
			continue
		}
		least, greatest := g.from, g.to-1
		for bins.counts[least] == 0 {
			least++
		}
		for bins.counts[greatest] == 0 {
			greatest--
		}
		if e.Min {
			take(least)
		}
		if e.Max && (!e.Min || greatest != least) {
			take(greatest)
		}
	}
	return chosen
}
