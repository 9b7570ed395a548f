package bind

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

func (b *binder) leaf(c shape.Condition, k shape.Constants) shape.Condition {
	b.query.Constants = append(b.query.Constants, k)
	return c
}

func (b *binder) fixed(holds bool) shape.Condition {
	return b.leaf(shape.Condition{Op: shape.Fixed}, shape.Constants{Not: !holds})
}

func varies(t term) bool { return t.varies }

// condition returns the condition that is true where e is true or, with not,
// where e is false. Where e is NULL, neither is.
func (b *binder) condition(e sql.Expr, not bool) (none shape.Condition, err error) {
	if e, err = b.withoutRows(e); err != nil {
		return none, err
	}
	b.leafAt = e
	var sides []sql.Expr
	switch e := e.(type) {
	case *sql.Not:
		return b.condition(e.X, !not)
	case *sql.Logic:
		terms := make([]shape.Condition, len(e.Terms))
		for i, term := range e.Terms {
			if terms[i], err = b.condition(term, not); err != nil {
				return none, err
			}
		}
		return shape.Join(e.Or != not, terms...), nil
	case *sql.Like:
		return b.like(e, not)
	case *sql.Compare:
		sides = []sql.Expr{e.X, e.Y}
	case *sql.Between:
		sides = []sql.Expr{e.X, e.Low, e.High}
	case *sql.In:
		return b.in(e, not)
	case *sql.IsNull:
		sides = []sql.Expr{e.X}
	default:
		sides = []sql.Expr{e}
	}
	all, err := b.terms(scope{}, sides...)
	if err != nil {
		return none, err
	}
	x, rest := all[0], all[1:]
	switch e := e.(type) {
	case *sql.Compare:
		return b.compare(e.Op, x, rest[0], not)
	case *sql.Between:
		if x.varies && !slices.ContainsFunc(rest, func(t term) bool { return t.varies || t.Collated() || converts(t, x) }) {
			return b.against(shape.Condition{Op: shape.Between}, shape.Constants{Not: not}, x, rest)
		}
		low, lowErr := b.compare(">=", x, rest[0], not)
		high, highErr := b.compare("<=", x, rest[1], not)
		return shape.Join(not, low, high), cmp.Or(lowErr, highErr)
	case *sql.IsNull:
		switch {
		case !x.varies:
			return b.fixed(b.value(x).IsNull() != not), nil
		case !x.isColumn():
			x.Node = x.Key()
		}
		return b.leaf(shape.Condition{Op: shape.Null, Column: b.computed(x)}, shape.Constants{Not: not}), nil
	}
	return b.truth(x, not)
}

// truth is the condition that a value is true.
func (b *binder) truth(x term, not bool) (shape.Condition, error) {
	c := b.describe(x)
	if x.varies && c.Collation == table.Boolean {
		return b.compare("=", x, fixedTerm(value.Int(1)), not)
	}
	err := b.errorf(x.at, "this is not a condition").WithHint("compare it with something, as in name = 'Smith'")
	if x.varies && !c.Numeric() && x.Type != 0 {
		return shape.Condition{}, err
	}
	if !x.varies && b.value(x).Type >= value.Text {
		b.refuseConstant(err)
	}
	return b.compare("<>", x, zero, not)
}

// whole is the leaf for a condition that has no circuit: the server computes its truth.
func (b *binder) whole(t term, not bool) (shape.Condition, error) {
	return b.compare("<>", t, zero, not)
}

var (
	negated  = map[string]string{"=": "<>", "<>": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
	mirrored = map[string]string{"=": "=", "<>": "<>", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
)

func (b *binder) compare(op string, x, y term, not bool) (none shape.Condition, err error) {
	if not {
		op = negated[op]
	}
	if y.Collated() && x.Collated() && !x.varies { // the left one's collation counts
		y = y.wrapped(collateOp(x.Typing.Collation))
	}
	if !x.varies && y.varies {
		op, x, y = mirrored[op], y, x
	}
	k := shape.Constants{Operator: op}
	switch {
	case !x.varies:
		t, err := b.apply(b.leafAt, nil, op, x, y)
		if err != nil {
			return none, err
		}
		v := b.value(t)
		return b.fixed(!v.IsNull() && v.Num.Sign() != 0), nil
	case x.isColumn() && y.isColumn():
		return b.pair(k, x, y)
	case y.varies || converts(y, x):
		// The server computes which is greater, and does not see what is asked of that.
		err := b.suit(&x, &y, op != "=" && op != "<>")
		if x, err = b.apply(b.leafAt, err, "compare", x, y); err != nil {
			return none, err
		}
		y = zero
	case y.Collated() && !x.Collated():
		x = x.wrapped(collateOp(y.Typing.Collation))
	}
	if op == "=" || op == "<>" {
		return b.against(shape.Condition{Op: shape.In, Size: 1, Not: op == "<>"}, k, x, []term{y})
	}
	return b.against(shape.Condition{Op: shape.Order}, k, x, []term{y})
}

func collateOp(c table.Collation) string { return "collate " + cmp.Or(string(c), "binary") }

// converts reports whether SQLite would convert the cells of x to suit a constant,
// which it does where that is a CAST to another type.
func converts(constant, x term) bool {
	numbers := x.Type.Only(expr.Number)
	return strings.HasPrefix(constant.Op, "cast ") && constant.Type.Only(expr.Number) != numbers && (!numbers || !x.isColumn())
}

// simplest leaves out a COLLATE that changes nothing for a column.
func (b *binder) simplest(t term) term {
	if strings.HasPrefix(t.Op, "collate ") && t.Args[0].Op == expr.ColumnOp {
		if column := t.Args[0]; column.Typing.Collation == t.Typing.Collation || column.Type.Only(expr.Number) {
			return b.columnTerm(column.Column, t.at)
		}
	}
	return t
}
