package bind

import (
	"cmp"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// test is term for a condition, whose value is 1, 0 or NULL.
func (b *binder) test(e sql.Expr, in scope) (term, error) {
	e, err := b.withoutRows(e)
	if err != nil {
		return term{}, err
	}
	var op string
	var operands []sql.Expr
	switch e := e.(type) {
	case *sql.Compare:
		sides, err := b.terms(in, e.X, e.Y)
		if err != nil {
			return term{}, err
		}
		err = b.suit(&sides[0], &sides[1], e.Op != "=" && e.Op != "<>")
		return b.apply(e, err, e.Op, sides...)
	case *sql.Between:
		return b.test(&sql.Logic{Span: e.Span, Terms: []sql.Expr{
			&sql.Compare{Span: e.Span, Op: ">=", X: e.X, Y: e.Low}, &sql.Compare{Span: e.Span, Op: "<=", X: e.X, Y: e.High},
		}}, in)
	case *sql.In:
		x, err := b.term(e.X, in)
		list, _, second := b.items(e.List, in)
		err = cmp.Or(err, second)
		for i := 0; i < len(list) && err == nil; i++ {
			err = b.suit(&x, &list[i], false)
		}
		return b.apply(e, err, "in", append([]term{x}, list...)...)
	case *sql.Like:
		op, operands = map[bool]string{false: "like", true: "ilike"}[e.AnyCase], likeOperands(e)
	case *sql.IsNull:
		op, operands = "is null", []sql.Expr{e.X}
	case *sql.Not:
		op, operands = "not", []sql.Expr{e.X}
	case *sql.Logic:
		op, operands = map[bool]string{false: "and", true: "or"}[e.Or], e.Terms
	}
	args, err := b.terms(in, operands...)
	return b.apply(e, err, op, args...)
}

// suit holds two terms that are compared to what WHERE asks of a column and a constant.
func (b *binder) suit(x, y *term, ordered bool) error {
	if !x.varies {
		x, y = y, x
	}
	c := b.describe(*x)
	err := cmp.Or(b.checkComparable(c, x.at), b.checkComparable(b.describe(*y), y.at))
	switch {
	case y.varies && ordered:
		return cmp.Or(err, b.checkOrdered(c, x.at), b.checkOrdered(b.describe(*y), y.at))
	case x.varies && y.Op == expr.ConstantOp:
		y.Node = expr.Constant(b.suited(c, *x, *y, y.Value, ordered))
	}
	return err
}

// withoutRows rewrites a comparison of row values as one of their items. A list is
// padded, as any other is.
func (b *binder) withoutRows(e sql.Expr) (sql.Expr, error) {
	switch e := e.(type) {
	case *sql.Compare:
		if row, ok := e.X.(*sql.Row); ok && e.Op == "=" {
			return b.equalRows(row, e.Y)
		} else if ok && e.Op == "<>" {
			equal, err := b.equalRows(row, e.Y)
			return &sql.Not{Span: e.Span, X: equal}, err
		}
	case *sql.In:
		row, ok := e.X.(*sql.Row)
		if !ok {
			return e, nil
		}
		if len(e.List) == 0 {
			return &sql.In{Span: e.Span, X: &sql.Null{}}, nil
		}
		either := &sql.Logic{Span: e.Span, Or: true}
		for i := range shape.PadList(len(e.List)) {
			equal, err := b.equalRows(row, e.List[i%len(e.List)])
			if err != nil || len(e.List) == 1 {
				return equal, err
			}
			either.Terms = append(either.Terms, equal)
		}
		return either, nil
	}
	return e, nil
}

func (b *binder) equalRows(x *sql.Row, other sql.Expr) (sql.Expr, error) {
	y, ok := other.(*sql.Row)
	if !ok || len(y.Items) != len(x.Items) {
		return nil, b.errorf(other, "a row of %d values is compared with this, which is not one", len(x.Items))
	}
	all := &sql.Logic{Span: x.Span}
	for i, item := range x.Items {
		all.Terms = append(all.Terms, &sql.Compare{Span: y.Span, Op: "=", X: item, Y: y.Items[i]})
	}
	return all, nil
}

var zero = fixedTerm(value.Int(0))
