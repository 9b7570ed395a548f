package client

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// Query is that of the public package.
type Query struct {
	SQL      string
	Args     []any
	MaxRows  int
	Scan     bool
	Top      bool
	Progress func(done float64)
}

// Prepared is a query that is bound and planned. Nothing of it has been sent but its views.
type Prepared struct {
	*bind.Query
	Table *Table
	// Path leads through an index. Without one, Plan is that of a scan, unless the
	// query needs rows arranged, and so has surveys.
	Path    *seek.Path
	Plan    *plan.Plan
	surveys []*survey
	// views are all that the server has been asked about, whether or not a round reads them.
	views []*viewed
	// advice is the way out, besides a larger bound, if too many rows match.
	advice string

	// refusal is the query's result, if not nil. It is to be sent all the same: see
	// bind.ConstantError.
	refusal error
}

// Prepare binds and plans a query. The client derives all parameters itself, and
// checks their security whatever the server says.
func (c *Client) Prepare(ctx context.Context, q Query) (*Prepared, error) {
	p, err := c.prepare(ctx, q)
	if err != nil {
		return nil, err
	}
	return p, p.refusal
}

func (c *Client) prepare(ctx context.Context, q Query) (*Prepared, error) {
	if q.MaxRows < 0 || q.MaxRows > shape.MaxRows {
		return nil, fault.New(fault.ErrQuery, "--max-rows %d is outside 1 to %d", q.MaxRows, shape.MaxRows)
	}
	statement, err := bind.ParseNative(q.SQL, q.Args)
	if err != nil {
		return nil, err
	}
	if err := statement.CheckConstants(); err != nil {
		return nil, err
	}
	p := &Prepared{}
	if p.Table, err = c.tableOf(ctx, statement); err != nil {
		return nil, err
	}
	start := time.Now()
	statement.Top = q.Top
	p.Query, err = statement.Bind(p.Table.Schema, q.MaxRows)
	if _, ok := errors.AsType[*bind.ConstantError](err); ok && c.url != "" {
		p.refusal = err
	} else if err != nil {
		return nil, err
	}
	c.veil(start, bindAllowance(&p.Shape.Where))
	if err := c.choose(ctx, p, q); err != nil {
		return nil, cmp.Or(p.refusal, err)
	}
	return p, nil
}

// choose settles the access path, from the schema and the shape alone.
func (c *Client) choose(ctx context.Context, p *Prepared, q Query) (err error) {
	p.advice = topAdvice(p)
	if !q.Scan && p.chooseIndex() {
		return nil
	}
	switch g := p.Grouping; {
	case p.Top && (g == nil || !p.Schema.Views):
		err = c.planTop(ctx, p)
	case g != nil && len(g.Keys)+len(g.Sets) > 0:
		err = c.planGroups(ctx, p)
	}
	if err != nil || p.surveys != nil {
		return err
	}
	computed := p.Computed
	if !p.Shape.Aggregate() {
		computed = computed[:p.Tested]
	}
	t, err := c.view(ctx, p, computed, shape.View{})
	if err != nil {
		return err
	}
	return p.plan(t)
}

// chooseIndex reports whether an index gives all that a scan would. Where the result is
// more than a count or the rows within the bound, it must give every match.
func (p *Prepared) chooseIndex() bool {
	shapes := []shape.Shape{p.Shape}
	if g := p.Grouping; p.Top || g != nil && (!p.Shape.Aggregate() || len(g.Totals) > 0) {
		shapes[0] = p.ReadingAll()
		fetchedAnyway := g == nil && unordered(p.Schema) != "" || !p.Schema.Views || p.Schema.IndexOnly
		if fetchedAnyway && !p.Shape.Aggregate() && (!p.Top || !p.Filtered) { // a scan could do no better
			shapes = append(shapes, p.Shape)
		}
	}
	for _, s := range shapes {
		searched, constants := p.ForIndex(s)
		p.Path = seek.Choose(p.Schema, searched, constants)
		if p.Path != nil {
			p.Shape, p.Table.Schema = s, p.Schema
			return true
		}
	}
	return false
}

// plan makes p a scan of a table or a view.
func (p *Prepared) plan(t *Table) (err error) {
	p.Table = t
	if t.view != nil {
		p.Shape.View = &t.view.View
	}
	if err := p.Shape.Validate(t.Schema); err != nil {
		return err
	}
	p.refusal = cmp.Or(p.refusal, shape.DropUnscannable(t.Schema, p.Constants))
	p.Plan, err = plan.Choose(t.Schema, &p.Shape)
	return err
}
