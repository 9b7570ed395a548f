package bind

import (
	"cmp"
	"math/big"
	"reflect"
	"slices"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

func (b *binder) aggregate(e *sql.Aggregate, in scope) (t term, err error) {
	b.aggregated = cmp.Or(b.aggregated, sql.Expr(e))
	t = term{at: e, varies: true, size: 1}
	if _, constant := e.X.(*sql.Number); e.X == nil || constant && e.Func == "count" && !e.Distinct {
		t.Node = b.grouping.result(expr.Typed(expr.Whole), func(g *group) (value.Value, error) { return value.Int(g.rows), nil })
		return t, nil
	}
	x, err := b.term(e.X, scope{aliased: in.aliased, public: in.public, summed: true})
	if err != nil {
		return t, err
	}
	if e.Func == "min" || e.Func == "max" {
		t.Node, err = b.extreme(e, x)
	} else {
		t.Node, err = b.total(e, x)
	}
	return t, err
}

// set returns the number of the Set of a term.
func (b *binder) set(x term) int {
	g := b.grouping
	same := func(s *Set) bool { return s.of.Equal(x.Node) && s.By[0].Node == s.of && s.By[0].Refusal == nil }
	if i := slices.IndexFunc(g.Sets, same); i >= 0 && x.secret == nil && !x.tested {
		return i
	}
	set := &Set{of: x.Node, By: []Public{b.public(x, nil)}}
	if x.tested && x.secret == nil {
		set.By, set.All = nil, true
		for _, column := range slices.Compact(slices.Sorted(slices.Values(x.Columns()))) {
			set.By = append(set.By, Public{Node: b.schema.Node(column)})
		}
		if set.By == nil {
			set.By = []Public{{Node: zero.Node}}
		}
	}
	g.Sets = append(g.Sets, set)
	return len(g.Sets) - 1
}

func (b *binder) extreme(e *sql.Aggregate, x term) (*expr.Node, error) {
	c := b.describe(x)
	if err := cmp.Or(b.checkComparable(c, e), b.checkOrdered(c, e)); err != nil {
		return nil, err
	}
	i, greatest := b.set(x), e.Func == "max"
	set := b.grouping.Sets[i]
	set.Min, set.Max = set.Min || !greatest, set.Max || greatest
	return b.grouping.result(x.Picked(), func(g *group) (value.Value, error) { return g.sets[i].extreme(x.Node, greatest), nil }), nil
}

// total binds count, sum or avg.
func (b *binder) total(e *sql.Aggregate, x term) (*expr.Node, error) {
	g, summed := b.grouping, e.Func != "count"
	if x.isColumn() {
		if column := b.schema.StandIn(x.Column, table.Operand); column != x.Column && !e.Distinct {
			x = b.columnTerm(column, x.at)
		} else if c := &b.schema.Columns[x.Column]; summed && !c.Numeric() {
			return nil, b.unsummable(e, c)
		}
	}
	summand := x
	if summed && !x.Type.Only(expr.Number) {
		if err := b.checkNumbers(x); err != nil {
			return nil, err
		}
		summand = x.wrapped("number")
	}
	finish := b.sumOf(summand.Node)
	var of func(*group) (tally, error)
	if e.Distinct || x.tested {
		if err := b.checkComparable(b.describe(x), e); err != nil {
			return nil, err
		}
		i := b.set(x)
		g.Sets[i].All = true
		of = func(g *group) (tally, error) { return g.sets[i].tally(x.Node, e.Distinct, summed) }
	} else {
		i := b.addTotal(e, summand, summed)
		of = func(g *group) (tally, error) { return g.totals[i], nil } //nolint:unparam // a set's tally can fail
	}
	result := map[string]expr.Type{"count": expr.Whole, "sum": summand.Type&expr.Number | expr.Wide, "avg": expr.Quotient}[e.Func]
	return g.result(expr.Typed(result), func(g *group) (value.Value, error) {
		t, err := of(g)
		switch {
		case err != nil || summed && t.count == 0:
			return value.Value{}, err
		case e.Func == "avg":
			return value.Value{Type: value.Float, Class: value.Real, Num: new(big.Rat).Quo(t.sum, big.NewRat(t.count, 1))}, nil
		case summed:
			return finish(t.sum), nil
		}
		return value.Int(t.count), nil
	}), nil
}

func (b *binder) unsummable(e *sql.Aggregate, c *schema.Column) error {
	if c.Obstacle == "" {
		return b.errorf(e, "column %q holds %s, and only numbers can be summed", c.Name, c.Kind)
	}
	return b.errorf(e, "column %q cannot be summed%s", c.Name, obstacle(c)).
		WithHint("read what means no value as NULL with --null, and other cells as numbers with --type COLUMN=decimal")
}

// addTotal returns the number of the total of a term.
func (b *binder) addTotal(e *sql.Aggregate, x term, summed bool) int {
	g := b.grouping
	formula, summand := b.formula(x.Node)
	if summand == nil || x.secret != nil {
		summand = x.Node
		if !summed {
			x.Node = x.Key()
		}
		x.at = e
		formula = shape.Formula{Column: b.computed(x)}
	}
	i := slices.IndexFunc(g.Totals, func(t shape.Total) bool { return reflect.DeepEqual(t.Of, formula) })
	if i < 0 {
		i, g.Totals, g.summands = len(g.Totals), append(g.Totals, shape.Total{Of: formula}), append(g.summands, summand)
	}
	g.Totals[i].Sum = g.Totals[i].Sum || summed
	return i
}

// formula returns n as a shape.Formula, which any server takes with no view, and that as
// an expression. It is nil unless n is +, - and * on columns and numbers.
func (b *binder) formula(n *expr.Node) (f shape.Formula, same *expr.Node) {
	switch n.Op {
	case expr.ColumnOp:
		f.Column = b.schema.StandIn(n.Column, table.Operand)
		return f, b.schema.Node(f.Column)
	case expr.ConstantOp:
		if !n.Value.IsNumber() {
			return f, nil
		}
		f.Scale, _ = n.Value.Num.FloatPrec()
		f.Number = new(big.Rat).Mul(n.Value.Num, new(big.Rat).SetInt(value.Pow10(f.Scale))).Num()
		return f, n
	case "+", "-", "*":
		first, x := b.formula(n.Args[0])
		second, y := b.formula(n.Args[1])
		if x != nil && y != nil {
			return shape.Formula{Operator: n.Op, Operands: []shape.Formula{first, second}}, expr.Must(n.Op, x, y)
		}
	}
	return f, nil
}

// sumOf returns the value of a sum of n, which goes by n's type and not by the rows
// that were summed, since the client may not have seen those.
func (b *binder) sumOf(n *expr.Node) func(sum *big.Rat) value.Value {
	decimal := n.Type&expr.Real != 0
	if _, arithmetic := b.formula(n); arithmetic != nil { // a column of floats may print as integers
		decimal = false
		arithmetic.Walk(func(part *expr.Node) {
			decimal = decimal || part.Op == expr.ColumnOp && part.Typing.Kind == table.Decimal || part.Value.Class == value.Real
		})
	}
	return func(sum *big.Rat) value.Value {
		v := value.Number(sum)
		switch {
		case n.Type&expr.Quotient != 0:
			v.Type = value.Float
		case decimal:
			v.Type = value.Decimal
		}
		switch {
		case n.Type.Only(expr.Real | expr.Quotient):
			v.Class = value.Real
		case v.Class == value.Whole && n.Type&(expr.Real|expr.Quotient) != 0:
			v.Class = value.Unsure
		}
		return v
	}
}
