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
	Progress func(done float64)
}

// Prepared is a query that is bound and planned. Nothing of it has been sent.
type Prepared struct {
	*bind.Query
	Table *Table
	// Path leads through an index. Without one, Plan is that of a scan.
	Path *seek.Path
	Plan *plan.Plan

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
	names, err := c.Tables(ctx)
	if err != nil {
		return nil, err
	}
	name, err := statement.Table(names)
	if err != nil {
		return nil, err
	}
	p := &Prepared{}
	if p.Table, err = c.Open(ctx, names, name); err != nil {
		return nil, err
	}
	start := time.Now()
	p.Query, err = statement.Bind(p.Table.Schema, q.MaxRows)
	if _, ok := errors.AsType[*bind.ConstantError](err); ok && c.url != "" {
		p.refusal = err
	} else if err != nil {
		return nil, err
	}
	c.veil(start, bindAllowance(&p.Shape.Where))
	if err := p.choose(q); err != nil {
		return nil, cmp.Or(p.refusal, err)
	}
	return p, nil
}

// choose settles the access path.
func (p *Prepared) choose(q Query) (err error) {
	t := p.Table.Schema
	if !q.Scan {
		p.Path = seek.Choose(t, &p.Shape, p.Constants)
	}
	if p.Path != nil {
		return nil
	}
	if err := p.Shape.Validate(t); err != nil {
		return err
	}
	p.refusal = cmp.Or(p.refusal, shape.DropUnscannable(t, p.Constants))
	p.Plan, err = plan.Choose(t, &p.Shape)
	return err
}
