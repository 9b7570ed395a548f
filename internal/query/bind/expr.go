package bind

import (
	"math/big"
	"reflect"
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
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
	apart := &binder{Statement: b.Statement, schema: b.schema, query: &Query{}, fetched: map[int]*int{}}
	compute, err := apart.expr(e)
	switch {
	case err != nil:
		return value.Value{}, err
	case apart.aggregated != nil:
		return value.Value{}, b.errorf(e, "an aggregate cannot stand here")
	case apart.bare != nil:
		return value.Value{}, b.errorf(e, "%s", refusal)
	}
	return compute(nil)
}

func (b *binder) fetch(column int, at sql.Expr) expr {
	if b.fetched[column] == nil {
		b.fetched[column] = new(int)
	}
	if b.bare == nil {
		b.bare = at
	}
	return cell(b.fetched[column])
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
	case *sql.Null:
		return literal(value.Value{}), nil
	case *sql.Param:
		return literal(b.args[e.Index]), nil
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
		if column, err := b.column(e); err == nil && !b.schema.Columns[column].Numeric() {
			return nil, b.errorf(e, "arithmetic takes numbers, and column %q holds %s", e.Name, b.schema.Columns[column].Kind)
		}
	case *sql.String, *sql.Param:
		v, _ := compute(nil)
		v = v.Operand()
		if v.Type >= value.Text {
			return nil, b.errorf(e, "arithmetic takes numbers, and this is text")
		}
		return literal(v), nil
	}
	return compute, nil
}

func (b *binder) aggregate(e *sql.Aggregate) (expr, error) {
	if b.aggregated == nil {
		b.aggregated = e
	}
	if _, constant := e.X.(*sql.Number); e.X == nil || constant && e.Func == "count" {
		return cell(new(0)), nil
	}
	formula, err := b.formula(e.X)
	if err != nil {
		return nil, err
	}
	totals := &b.query.Shape.Totals
	i := slices.IndexFunc(*totals, func(t shape.Total) bool { return reflect.DeepEqual(t.Of, formula) })
	if i < 0 {
		i, *totals = len(*totals), append(*totals, shape.Total{Of: formula})
	}
	count, sum := cell(new(1+2*i)), cell(new(2+2*i))
	if e.Func == "count" {
		return count, nil
	}
	(*totals)[i].Sum = true
	one := literal(value.Value{Type: value.Decimal, Num: big.NewRat(1, 1), Class: value.Real})
	switch {
	case e.Func == "avg":
		return arith('/', arith('*', sum, one), count), nil
	case hasReal(e.X):
		return arith('*', sum, one), nil
	}
	return sum, nil
}

// hasReal reports whether a constant such as 1.0 makes a formula's values real.
func hasReal(e sql.Expr) bool {
	switch e := e.(type) {
	case *sql.Number:
		return e.Real
	case *sql.Negate:
		return hasReal(e.X)
	case *sql.Arith:
		return hasReal(e.X) || hasReal(e.Y)
	}
	return false
}

// formula translates an aggregate's argument, which the server gets to see.
func (b *binder) formula(e sql.Expr) (f shape.Formula, err error) {
	switch e := e.(type) {
	case *sql.Name:
		f.Column, err = b.column(e)
		return f, err
	case *sql.Number:
		f.Scale, _ = e.Value.FloatPrec()
		f.Number = new(big.Rat).Mul(e.Value, new(big.Rat).SetInt(value.Pow10(f.Scale))).Num()
		return f, nil
	case *sql.Negate:
		return b.formula(&sql.Arith{Op: '-', X: &sql.Number{Value: new(big.Rat)}, Y: e.X})
	case *sql.Arith:
		f.Operator, f.Operands = string(e.Op), make([]shape.Formula, 2)
		f.Operands[0], err = b.formula(e.X)
		if err == nil {
			f.Operands[1], err = b.formula(e.Y)
		}
		return f, err
	case *sql.Param:
		return f, b.errorf(e, "the server sees what is inside an aggregate, so a ? cannot stand there").
			WithHint("write the number out, or apply it to the total")
	}
	return f, b.errorf(e, "an aggregate takes a column, or arithmetic on columns and numbers")
}
