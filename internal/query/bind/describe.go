package bind

import (
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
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
	b := s.binder(t)
	if _, _, err := b.selectList(); err != nil {
		return Description{}, fault.As(fault.ErrQuery, err)
	}
	d := describer{b, make([]string, s.parsed.Params), map[sql.Expr]bool{}}
	for _, item := range s.parsed.Items {
		d.expect("", item.Expr)
	}
	for _, by := range s.parsed.OrderBy {
		d.expect("", by.Expr)
	}
	d.expect("", s.parsed.GroupBy...)
	d.expect("", s.parsed.Where, s.parsed.Having)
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

// apart binds an expression for its type alone. It is nil if that fails.
func (b *binder) apart(e sql.Expr) *expr.Node {
	scratch := b.binder(b.schema)
	scratch.anyName, scratch.untyped = b.anyName, true
	t, err := scratch.term(e, scope{aggregates: true})
	if err != nil {
		return nil
	}
	return t.Node
}

// typeAgainst returns the type of the constants that suit an expression.
func (b *binder) typeAgainst(e sql.Expr) string {
	switch n := b.apart(e); {
	case n != nil && n.Typing.Collation == table.Boolean:
		return "boolean"
	case n != nil && n.Typing.Collation == table.Instant:
		return "timestamp"
	}
	return b.typeOf(e)
}

// typeOf calls all arithmetic decimal, since that on integers may pass 64 bits.
func (b *binder) typeOf(e sql.Expr) string {
	switch e := e.(type) {
	case *sql.Arith, *sql.Negate:
		return table.Decimal.String()
	case *sql.Public:
		return b.typeOf(e.X)
	case *sql.Aggregate:
		if e.Func == "min" || e.Func == "max" {
			return b.typeOf(e.X)
		}
	case *sql.Call:
		if e.Func == "plus" || strings.HasPrefix(e.Func, "collate ") {
			return b.typeOf(e.Args[0])
		}
	}
	switch n := b.apart(e); {
	case n == nil || n.Type == 0:
	case n.Op == expr.ColumnOp && n.Column >= 0:
		return typeOfCells(&b.schema.Columns[n.Column])
	case n.Type == expr.Text:
		return table.Text.String()
	case n.Type == expr.Whole:
		return table.Integer.String()
	case n.Type.Only(expr.Number):
		return table.Decimal.String()
	}
	return ""
}

type describer struct {
	*binder
	params []string
	seen   map[sql.Expr]bool
}

// expect gives a type to the parameters among exprs, and looks inside the others.
func (d describer) expect(wanted string, exprs ...sql.Expr) {
	for _, e := range exprs {
		if d.seen[e] { // CASE x repeats x
			continue
		}
		d.seen[e] = wanted != "" || !isParam(e)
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
			d.against(e.X, e.Y)
			d.against(e.Y, e.X)
		case *sql.Between:
			d.against(e.X, e.Low, e.High)
			d.against(e.Low, e.X)
		case *sql.In:
			d.against(e.X, e.List...)
			d.expect("", e.X)
		case *sql.Like:
			d.expect(table.Text.String(), e.X, e.Pattern, e.Escape)
		case *sql.Public:
			d.expect(wanted, e.X)
		case *sql.Aggregate:
			d.expect("", e.X)
		case *sql.Call:
			for i, arg := range e.Args {
				d.expect(argumentType(e.Func, i), arg)
			}
		case *sql.Not:
			d.expect("", e.X)
		case *sql.Logic:
			d.expect("", e.Terms...)
		}
	}
}

func isParam(e sql.Expr) bool {
	_, ok := e.(*sql.Param)
	return ok
}

// against is expect for what is compared with x.
func (d describer) against(x sql.Expr, others ...sql.Expr) {
	row, ok := x.(*sql.Row)
	if !ok {
		d.expect(d.typeAgainst(x), others...)
		return
	}
	for _, other := range others {
		if other, ok := other.(*sql.Row); ok && len(other.Items) == len(row.Items) {
			for i, item := range row.Items {
				d.against(item, other.Items[i])
			}
		}
	}
}

// argumentType returns the type of a function's argument i, or "" if any will do.
func argumentType(function string, i int) string {
	switch function {
	case "substr", "round", "interval":
		if i > 0 {
			return table.Integer.String()
		}
	case "abs", "floor", "ceil":
		return table.Decimal.String()
	case "lower", "upper", "fold", "length", "trim", "ltrim", "rtrim", "replace", "instr", "||":
		return table.Text.String()
	}
	return ""
}
