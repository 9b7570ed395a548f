package bind

import (
	"cmp"
	"math/big"
	"reflect"
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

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
	if c := &b.schema.Columns[formula.Column]; formula.IsColumn() && !c.Numeric() && c.Obstacle != "" {
		return nil, b.errorf(e, "column %q cannot be summed%s", c.Name, obstacle(c)).
			WithHint("read what means no value as NULL with --null, and other cells as numbers with --type COLUMN=decimal")
	}
	one := literal(value.Value{Type: value.Decimal, Num: big.NewRat(1, 1), Class: value.Real})
	switch {
	case e.Func == "avg":
		return arith('/', arith('*', sum, one), count), nil
	case hasReal(e.X):
		return arith('*', sum, one), nil
	}
	traits := table.Traits{Floats: b.floats(formula)}
	return func(row []value.Value) (value.Value, error) {
		v, err := sum(row)
		return v.Declared(traits), err
	}, nil
}

// floats says which of a formula's whole values SQLite would compute as floats.
func (b *binder) floats(f shape.Formula) (floats table.Floats) {
	if f.IsColumn() {
		return b.schema.Columns[f.Column].Floats
	}
	for _, operand := range f.Operands {
		if floats != table.AllFloats {
			floats = cmp.Or(b.floats(operand), floats)
		}
	}
	return floats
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
		column, err := b.column(e)
		return shape.Formula{Column: b.schema.StandIn(column, table.Operand)}, err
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
