package bind

import (
	"cmp"
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// operand is one side of a condition: a column, or with column -1 a constant.
type operand struct {
	column   int
	constant value.Value
	at       sql.Expr
}

func (o operand) isColumn() bool { return o.column >= 0 }

func (b *binder) operands(exprs ...sql.Expr) ([]operand, error) {
	out := make([]operand, len(exprs))
	for i, e := range exprs {
		var err error
		out[i].at = e
		if name, ok := e.(*sql.Name); ok {
			out[i].column, err = b.column(name)
		} else {
			out[i].column = -1
			out[i].constant, err = b.constant(e, "a condition compares columns and constants: arithmetic on columns is not supported there")
		}
		if err != nil {
			return nil, err
		}
	}
	return out, nil
}

func (b *binder) leaf(c shape.Condition, k shape.Constants) shape.Condition {
	b.query.Constants = append(b.query.Constants, k)
	return c
}

func (b *binder) fixed(holds bool) shape.Condition {
	return b.leaf(shape.Condition{Op: shape.Fixed}, shape.Constants{Not: !holds})
}

func join(or bool, terms ...shape.Condition) shape.Condition {
	c := shape.Condition{Op: shape.And}
	if or {
		c.Op = shape.Or
	}
	for _, term := range terms {
		if term.Op == c.Op {
			c.Terms = append(c.Terms, term.Terms...)
		} else {
			c.Terms = append(c.Terms, term)
		}
	}
	if len(c.Terms) == 1 {
		return c.Terms[0]
	}
	return c
}

// condition returns the condition that is true where e is true or, with not,
// where e is false. Where e is NULL, neither is.
func (b *binder) condition(e sql.Expr, not bool) (none shape.Condition, err error) {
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
		return join(e.Or != not, terms...), nil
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
	all, err := b.operands(sides...)
	if err != nil {
		return none, err
	}
	x, rest := all[0], all[1:]
	simple := x.isColumn() && !slices.ContainsFunc(rest, operand.isColumn)
	switch e := e.(type) {
	case *sql.Compare:
		return b.compare(e.Op, x, rest[0], not)
	case *sql.Between:
		if simple {
			return b.against(shape.Condition{Op: shape.Between}, shape.Constants{Not: not}, x, rest)
		}
		low, lowErr := b.compare(">=", x, rest[0], not)
		high, highErr := b.compare("<=", x, rest[1], not)
		return join(not, low, high), cmp.Or(lowErr, highErr)
	case *sql.IsNull:
		if simple {
			return b.leaf(shape.Condition{Op: shape.Null, Column: x.column}, shape.Constants{Not: not}), nil
		}
		return b.fixed(x.constant.IsNull() != not), nil
	}
	if x.isColumn() && b.schema.Columns[x.column].Collation == table.Boolean {
		return b.compare("=", x, operand{-1, value.Int(1), e}, not)
	}
	if x.isColumn() && !b.schema.Columns[x.column].Numeric() || x.constant.Type >= value.Text {
		err := b.errorf(e, "this is not a condition").WithHint("compare it with something, as in name = 'Smith'")
		if x.isColumn() {
			return none, err
		}
		b.refuseConstant(err)
	}
	return b.compare("<>", x, operand{-1, value.Int(0), e}, not)
}

func constants(operands []operand) []value.Value {
	values := make([]value.Value, len(operands))
	for i, o := range operands {
		values[i] = o.constant
	}
	return values
}

var (
	negated  = map[string]string{"=": "<>", "<>": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
	mirrored = map[string]string{"=": "=", "<>": "<>", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
)

func (b *binder) compare(op string, x, y operand, not bool) (shape.Condition, error) {
	if not {
		op = negated[op]
	}
	if !x.isColumn() {
		op, x, y = mirrored[op], y, x
	}
	k := shape.Constants{Operator: op}
	switch {
	case !x.isColumn():
		return b.fixed(!x.constant.IsNull() && !y.constant.IsNull() && value.Holds(op, value.Compare(x.constant, y.constant))), nil
	case y.isColumn():
		return b.pair(k, x, y)
	case op == "=" || op == "<>":
		return b.against(shape.Condition{Op: shape.In, Size: 1, Not: op == "<>"}, k, x, []operand{y})
	}
	return b.against(shape.Condition{Op: shape.Order}, k, x, []operand{y})
}
