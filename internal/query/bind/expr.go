package bind

import (
	"cmp"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// expr computes a value from a row. A row holds the cells of Shape.Columns. For
// an aggregate it holds the number of matches, then each total's count and sum.
type expr func(row []value.Value) (value.Value, error)

func literal(v value.Value) expr {
	return func([]value.Value) (value.Value, error) { return v, nil }
}

func cell(place *int) expr {
	return func(row []value.Value) (value.Value, error) { return row[*place], nil }
}

func arith(op byte, x, y expr) expr {
	return func(row []value.Value) (value.Value, error) {
		a, err := x(row)
		if err != nil {
			return a, err
		}
		b, err := y(row)
		if err != nil {
			return b, err
		}
		return value.Arith(op, a, b)
	}
}

// constant evaluates an expression, and refuses one with columns in these words.
func (b *binder) constant(e sql.Expr, refusal string) (value.Value, error) {
	apart := &binder{Statement: b.Statement, schema: b.schema, anyName: b.anyName, query: &Query{}, fetched: map[int]*int{}}
	compute, err := apart.expr(e)
	switch {
	case err != nil:
		return value.Value{}, err
	case apart.aggregated != nil:
		return value.Value{}, b.errorf(e, "an aggregate cannot stand here")
	case apart.bare != nil:
		return value.Value{}, b.errorf(e, "%s", refusal)
	}
	v, err := compute(nil)
	b.refuseConstant(cmp.Or(apart.query.refusal, err))
	return v, nil
}

func (b *binder) fetch(column int, at sql.Expr) expr {
	if b.fetched[column] == nil {
		b.fetched[column] = new(int)
	}
	if b.bare == nil {
		b.bare = at
	}
	place, traits := b.fetched[column], b.schema.Columns[column].Traits
	return func(row []value.Value) (value.Value, error) { return row[*place].Declared(traits), nil }
}

func (b *binder) expr(e sql.Expr) (expr, error) {
	switch e := e.(type) {
	case *sql.Name:
		column, err := b.column(e)
		if place := b.aliases[table.Fold(e.Name)]; err != nil && e.Table == "" && place > 0 {
			return b.query.exprs[place-1], nil
		}
		return b.fetch(column, e), err
	case *sql.Number:
		v := value.Number(e.Value)
		if e.Real {
			v.Type, v.Class = value.Decimal, value.Real
		}
		return literal(v), nil
	case *sql.String:
		return literal(value.String(e.Value)), nil
	case *sql.Blob:
		return literal(value.Value{Type: value.Blob, Text: "0x" + e.Hex}), nil
	case *sql.Null:
		return literal(value.Value{}), nil
	case *sql.Param:
		v, err := b.param(e)
		return literal(v), err
	case *sql.Negate:
		x, err := b.number(e.X)
		return arith('-', literal(value.Int(0)), x), err
	case *sql.Arith:
		x, err := b.number(e.X)
		if err != nil {
			return nil, err
		}
		y, err := b.number(e.Y)
		return arith(e.Op, x, y), err
	case *sql.Aggregate:
		return b.aggregate(e)
	}
	return nil, b.errorf(e, "a condition is not supported as a value").WithHint("put it in WHERE")
}

// number is expr for an operand of arithmetic.
func (b *binder) number(e sql.Expr) (expr, error) {
	compute, err := b.expr(e)
	if err != nil {
		return nil, err
	}
	switch e := e.(type) {
	case *sql.Name:
		if column, err := b.column(e); err == nil {
			if c := &b.schema.Columns[column]; !c.Numeric() && (!c.Numbers || c.Blurred) {
				return nil, b.errorf(e, "arithmetic takes numbers, and column %q holds %s%s", e.Name, c.Kind, obstacle(c))
			}
		}
	case *sql.String, *sql.Param:
		v, _ := compute(nil)
		v = v.Operand()
		if v.Type >= value.Text {
			b.refuseConstant(b.errorf(e, "arithmetic takes numbers, and this is text"))
			v = value.Value{}
		}
		return literal(v), nil
	}
	return compute, nil
}
