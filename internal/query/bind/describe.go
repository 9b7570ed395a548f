package bind

import (
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// Description is what a statement's text and its table's schema tell, before its
// parameters have values. A type is named as a column's is, or is "" where only
// the values will tell.
type Description struct {
	Names, Types []string
	// Params has the type of what each parameter is compared or computed with,
	// which may also be "boolean" or "timestamp".
	Params []string
}

// ParseAlone reads a query whose parameters have no values yet.
func ParseAlone(text string) (*Statement, error) {
	parsed, err := sql.Parse(text)
	if err != nil {
		return nil, fault.As(fault.ErrQuery, err)
	}
	return &Statement{text: text, parsed: parsed, args: make([]value.Value, parsed.Params)}, nil
}

// Describe resolves the select list. What is wrong elsewhere is left for Bind to find.
func (s *Statement) Describe(t *schema.Schema) (Description, error) {
	b := &binder{Statement: s, schema: t, query: &Query{}, fetched: map[int]*int{}}
	d := describer{b, make([]string, s.parsed.Params)}
	for _, item := range s.parsed.Items {
		if err := b.item(item); err != nil {
			return Description{}, fault.As(fault.ErrQuery, err)
		}
		d.expect("", item.Expr)
	}
	d.expect("", s.parsed.Where)
	d.expect(table.Integer.String(), s.parsed.Limit, s.parsed.Offset)
	return Description{Names: b.query.Names, Types: b.types(), Params: d.params}, nil
}

// types returns the type of each column of the result.
func (b *binder) types() (types []string) {
	for _, item := range b.parsed.Items {
		if item.Expr != nil {
			types = append(types, b.typeOf(item.Expr))
			continue
		}
		for _, c := range b.schema.Shown() {
			if !c.NoReturn {
				types = append(types, typeOfCells(&c))
			}
		}
	}
	return types
}

func typeOfCells(c *schema.Column) string {
	switch {
	case c.Mixed:
		return ""
	case c.Numbers:
		return table.Decimal.String()
	}
	return c.Kind.String()
}

// typeAgainst returns the type of the constants that suit an expression.
func (b *binder) typeAgainst(e sql.Expr) string {
	switch b.columnOf(e).Collation {
	case table.Boolean:
		return "boolean"
	case table.Instant:
		return "timestamp"
	}
	return b.typeOf(e)
}

// typeOf calls all arithmetic decimal, since that on integers may pass 64 bits.
func (b *binder) typeOf(e sql.Expr) string {
	switch e := e.(type) {
	case *sql.Name:
		if column, err := b.column(e); err == nil {
			return typeOfCells(&b.schema.Columns[column])
		}
	case *sql.String:
		return table.Text.String()
	case *sql.Number:
		if e.Real {
			return table.Decimal.String()
		}
		return table.Integer.String()
	case *sql.Arith, *sql.Negate:
		return table.Decimal.String()
	case *sql.Aggregate:
		switch e.Func {
		case "count":
			return table.Integer.String()
		case "sum", "avg":
			return table.Decimal.String()
		}
		return b.typeOf(e.X)
	}
	return ""
}

type describer struct {
	*binder
	params []string
}

// expect gives a type to the parameters among exprs, and looks inside the others.
func (d describer) expect(wanted string, exprs ...sql.Expr) {
	for _, e := range exprs {
		switch e := e.(type) {
		case *sql.Param:
			if d.params[e.Index] == "" {
				d.params[e.Index] = wanted
			}
		case *sql.Negate:
			d.expect(table.Decimal.String(), e.X)
		case *sql.Arith:
			d.expect(table.Decimal.String(), e.X, e.Y)
		case *sql.Compare:
			d.expect(d.typeAgainst(e.X), e.Y)
			d.expect(d.typeAgainst(e.Y), e.X)
		case *sql.Between:
			d.expect(d.typeAgainst(e.X), e.Low, e.High)
			d.expect(d.typeAgainst(e.Low), e.X)
		case *sql.In:
			d.expect(d.typeAgainst(e.X), e.List...)
		case *sql.Like:
			d.expect(table.Text.String(), e.Pattern, e.Escape)
		case *sql.Not:
			d.expect("", e.X)
		case *sql.Logic:
			d.expect("", e.Terms...)
		}
	}
}
