package client

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// maxSets bounds a query's rounds, and so the chance that any is wrong.
const maxSets = 16

// planGroups gives a query a survey for its counts and sums, and one for each of its
// sets. Where a table cannot have them all, it is left to a scan that fetches the rows.
func (c *Client) planGroups(ctx context.Context, p *Prepared) error {
	t, g := p.Table.Schema, p.Grouping
	switch {
	case t.Encrypted != nil:
		p.advice = "on an encrypted table, groups, min, max and DISTINCT are made from the matching rows"
		return nil
	case !t.Views || t.Rows == 0:
		p.advice = "the server is too old to make groups, so they are made from the matching rows"
		return nil
	}
	if len(g.Sets) > maxSets {
		return fault.New(fault.ErrQuery, "min, max and DISTINCT read %d expressions, more than %d\nhint: split the query in two", len(g.Sets), maxSets)
	}
	// Nothing is sent of a query that holds a constant in the wrong place.
	if _, err := bind.Trees(slices.Concat(p.Computed, g.Keys)...); err != nil {
		return err
	}
	for _, set := range g.Sets {
		if _, err := bind.Trees(set.By...); err != nil {
			return err
		}
	}
	surveys, err := c.surveys(ctx, p)
	if err != nil || surveys != nil {
		p.surveys, p.advice = surveys, ""
		return err
	}
	most := shape.MaxGroups()
	if t.TwoSided && t.MaxRows > 0 {
		most = min(most, t.MaxRows)
	}
	p.advice = fmt.Sprintf("the table has more than %s such groups or values, so they are made from the matching rows", humanize.Comma(int64(most)))
	if g.Distinct && !p.Filtered {
		return c.planTop(ctx, p)
	}
	return nil
}

// surveys is nil if there are too many groups for any.
func (c *Client) surveys(ctx context.Context, p *Prepared) (all []*survey, err error) {
	g := p.Grouping
	if len(g.Totals) > 0 || len(g.Sets) == 0 {
		t, err := c.grouped(ctx, p, p.Computed, shape.View{MaxGroups: shape.MaxGroups()})
		if t == nil || err != nil {
			return nil, err
		}
		s := &survey{counted: func(f *findings, bins *binTotals) ([]value.Value, error) {
			f.addCounts(bins, len(g.Keys))
			return nil, nil
		}}
		if s.count, err = p.on(t, shape.Shape{Where: p.Shape.Where, Totals: g.Totals}); err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	for i := range g.Sets {
		s, err := c.planSet(ctx, p, i, all == nil)
		if s == nil || err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

// grouped returns a view whose groups are the query's, split further by some values.
func (c *Client) grouped(ctx context.Context, p *Prepared, computed []bind.Public, v shape.View, further ...bind.Public) (_ *Table, err error) {
	if v.Groups, err = bind.Trees(slices.Concat(p.Grouping.Keys, further)...); err != nil {
		return nil, err
	}
	if v.Groups == nil {
		v.Groups = []expr.Tree{{Op: expr.ConstantOp}}
	}
	return c.view(ctx, p, computed, v)
}

// addCounts adds the totals of groups, of whose keys the first few are the query's.
func (f *findings) addCounts(bins *binTotals, keys int) {
	f.matches = bins.matches
	for _, g := range bins.groups {
		f.groups.AddTotals(g.keys[:keys], g.totals)
	}
}

// fewBins is the longest list of bins whose fetching is cheaper than counting many values.
const fewBins = 16

// planSet learns the values of a set by counting the matches that have each. If only the
// extremes of many values are wanted, it fetches those. With first, it also counts the
// groups' rows. It returns nil if there are too many values and too many groups.
func (c *Client) planSet(ctx context.Context, p *Prepared, number int, first bool) (*survey, error) {
	set := p.Grouping.Sets[number]
	if set.All || p.Schema.TwoSided {
		return c.countValues(ctx, p, number, first, shape.MaxCells())
	}
	if s, err := c.countValues(ctx, p, number, first, shape.MaxGroups()); s != nil || err != nil {
		return s, err
	}
	e, err := c.orderValues(ctx, p, number)
	if err != nil {
		return nil, err
	}
	if e == nil || e.size > fewBins {
		if s, err := c.countValues(ctx, p, number, first, shape.MaxCells()); s != nil || err != nil || e == nil {
			return s, err
		}
	}
	return e.survey(p, first)
}

func (c *Client) countValues(ctx context.Context, p *Prepared, number int, first bool, most int) (*survey, error) {
	g := p.Grouping
	t, err := c.grouped(ctx, p, p.Computed[:p.Tested], shape.View{MaxGroups: most}, g.Sets[number].By...)
	if t == nil || err != nil {
		return nil, err
	}
	s := &survey{counted: func(f *findings, bins *binTotals) ([]value.Value, error) {
		if first {
			f.addCounts(bins, len(g.Keys))
		}
		for _, cell := range bins.groups {
			if err := f.groups.AddValues(number, cell.keys, cell.totals[0].Num.Num().Int64()); err != nil {
				return nil, err
			}
		}
		return nil, nil
	}}
	s.count, err = p.on(t, shape.Shape{Where: p.Shape.Where})
	return s, err
}
