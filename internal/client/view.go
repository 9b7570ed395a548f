package client

import (
	"context"
	"encoding/json"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// viewed is a view with what the server has told of it.
type viewed struct {
	shape.View
	compiled *shape.Compiled
	outline  schema.Outline
	// digest and bytes are those of the outline's JSON.
	digest string
	bytes  int
}

// view returns a query's table with some of its computed columns, arranged as v says. It
// is nil if there are too many groups. A view that changes nothing is not asked for.
func (c *Client) view(ctx context.Context, p *Prepared, computed []bind.Public, v shape.View) (_ *Table, err error) {
	if len(computed) == 0 && !v.Arranged() {
		return p.Table, nil
	}
	base, got := p.Table.Schema, &viewed{View: v}
	if got.Columns, err = bind.Trees(computed...); err != nil {
		return nil, err
	}
	if got.compiled, err = got.Compile(base); err != nil {
		return nil, err
	}
	header := p.Table.header()
	header.Shape.View = &got.View
	frame, err := header.Bare()
	if err != nil {
		return nil, err
	}
	var published []byte
	err = c.patiently(ctx, func() (err error) {
		published, err = c.server.Outline(ctx, frame)
		return err
	})
	if err != nil {
		return nil, err
	}
	got.digest, got.bytes = schema.DigestOfBytes(published), len(published)
	if json.Unmarshal(published, &got.outline) != nil || !got.fits(base) {
		return nil, fault.New(fault.ErrDamaged, "the server's outline of a view of %q is not one", base.Name)
	}
	p.views = append(p.views, got)
	if got.outline.Crowded {
		return nil, nil
	}
	t := *p.Table
	t.Schema, t.view = base.Viewed(&got.outline), got
	return &t, got.outline.Validate(base)
}

// fits reports whether the outline is one of this view. It names the columns as the
// client does, and leaves them no traits.
func (v *viewed) fits(base *schema.Schema) bool {
	o, columns := &v.outline, len(v.Columns)
	if o.Crowded {
		return len(v.Groups) > 0
	}
	if v.Arranged() {
		columns++
	}
	hidden, groups := v.Arranged() && base.TwoSided, len(o.Groups.Bins)
	if len(o.Columns) != columns || (o.Bins.Labels > 0) != hidden || (o.Bins.Classes > 0) != (v.Arranged() && !hidden) ||
		(groups > 0) != (o.Bins.Classes > 0) || groups > max(1, v.MaxGroups) || v.Height > 0 && o.Bins.Height != v.Height {
		return false
	}
	for i := range o.Columns {
		known := schema.Column{Name: "bin", Kind: table.Integer}
		if i < len(v.Columns) {
			known = base.Computing(v.compiled.Columns[i])
		} else if hidden {
			known = schema.Column{Name: "group", Kind: table.Text}
		}
		c := &o.Columns[i]
		if c.Numeric() != known.Numeric() || c.Kind == table.Date {
			return false
		}
		c.Name, c.Role, c.Traits = known.Name, table.Computed, table.Traits{}
	}
	return true
}

func (p *Prepared) outlineBytes() (bytes int64) {
	for _, v := range p.views {
		bytes += int64(v.bytes)
	}
	return bytes
}
