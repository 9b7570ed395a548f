package client

import (
	"cmp"
	"context"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// unordered says why a table does not put its rows in order for a query, or is "".
func unordered(t *schema.Schema) string {
	switch {
	case t.Encrypted != nil:
		return "an encrypted table cannot find the top rows, since its server cannot order them"
	case t.TwoSided:
		return "a two-sided table does not find the top rows, since that would tell of the others"
	case t.IndexOnly:
		return "a table that is served through its indexes alone does not find the top rows"
	case !t.Views:
		return "the server is too old to find the top rows"
	}
	return ""
}

// topAdvice says what --top would do for a query whose matches are too many.
func topAdvice(p *Prepared) string {
	switch {
	case !p.Partial:
		return ""
	case unordered(p.Schema) != "":
		return unordered(p.Schema)
	}
	return "with --top, LIMIT and DISTINCT work on any number of matches, and the server sees what orders the rows"
}

// mostRows is the greatest bound that a table takes.
func mostRows(t *schema.Schema) int { return min(shape.MaxRows, cmp.Or(t.MaxRows, shape.MaxRows)) }

// binHeight returns the height of bins that are counted in order to fetch a few: the
// one that is wanted, unless the counts would then be too many for an answer.
func binHeight(t *schema.Schema, wanted int) int {
	return max(1, wanted, integer.CeilDiv(t.Rows, shape.MaxCells()))
}

func sortKeys(order []bind.SortKey) (keys []shape.SortKey, err error) {
	for _, key := range order {
		if len(key.Columns()) == 0 { // it orders nothing
			continue
		}
		trees, err := bind.Trees(key.Public)
		if err != nil {
			return nil, err
		}
		keys = append(keys, shape.SortKey{By: trees[0], Descending: key.Descending, NullsLast: key.NullsLast})
	}
	return keys, nil
}

// planTop finds the rows from OFFSET to LIMIT in a view that has them in order. With no
// WHERE their bins are known. Otherwise a first round counts the matches in each bin.
// A table that cannot do so is refused if the user has asked, and else left to a scan.
func (c *Client) planTop(ctx context.Context, p *Prepared) (err error) {
	t, bound := p.Table.Schema, p.Shape.MaxRows
	if why := unordered(t); why != "" && p.Filtered {
		return fault.New(fault.ErrQuery, "%s\nhint: leave out --top, and narrow the query or raise --max-rows", why)
	} else if why != "" {
		return nil
	}
	v, order := shape.View{Height: 1}, p.Order
	if g := p.Grouping; g != nil {
		if v.Distinct, err = bind.Trees(g.Keys...); err != nil {
			return err
		}
		order = g.RowOrder
	}
	if v.Order, err = sortKeys(order); err != nil {
		return err
	}
	w := window{Query: p.Query, bound: bound, fetched: bound}
	if p.Filtered { // the first and last bins may bring rows that are not wanted
		v.Height = binHeight(t, min(16, bound/8))
		w.fetched = min(bound+2*(v.Height-1), mostRows(t))
	}
	viewed, err := c.view(ctx, p, p.Computed[:p.Tested], v)
	if err != nil {
		return err
	}
	w.rows = viewed.view.outline.Groups.Bins[0]
	s := &survey{counted: w.choose, fetched: func(f *findings, rows []expr.Row) error {
		f.rows = rows
		return nil
	}}
	if p.Filtered {
		if s.count, err = p.on(viewed, shape.Shape{Where: p.Shape.Where}); err != nil {
			return err
		}
	}
	s.fetch, err = p.fetching(viewed, shape.Condition{Op: shape.Between}, p.Inputs, w.fetched)
	p.surveys, p.advice = []*survey{s}, ""
	return err
}

// window is the rows that LIMIT and OFFSET leave. They may be as many as bound, and
// with the others in their bins as many as fetched.
type window struct {
	*bind.Query
	bound, fetched int
	// rows is the number of matches where there is no WHERE, and so one row in each bin.
	rows int
}

// choose returns the first and the last bin of the window.
func (w window) choose(f *findings, bins *binTotals) ([]value.Value, error) {
	matches := w.rows
	f.matches = w.Schema.Rows
	if bins != nil {
		matches, f.matches = bins.matches, bins.matches
	}
	wanted := max(0, matches-w.Offset)
	if w.Limit >= 0 {
		wanted = min(wanted, w.Limit)
	}
	if wanted == 0 {
		return nil, nil
	}
	first, last := w.Offset, w.Offset+wanted-1
	f.skipped, f.expected = first, wanted
	if bins != nil {
		first, f.skipped = bins.find(first)
		var before int
		last, before = bins.find(last)
		f.expected = before + bins.counts[last] - f.skipped
	}
	if wanted > w.bound || f.expected > w.fetched {
		return nil, &TooManyRowsError{Matches: matches, MaxRows: w.bound, allowed: mostRows(w.Schema), wanted: max(wanted, w.bound+1)}
	}
	return []value.Value{value.Int(int64(first)), value.Int(int64(last))}, nil
}

// find returns the bin of a match, counting from 0, and the matches before that bin.
func (b *binTotals) find(match int) (bin, before int) {
	for before+b.counts[bin] <= match {
		bin, before = bin+1, before+b.counts[bin]
	}
	return bin, before
}
