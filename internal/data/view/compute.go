package view

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// allowance is the most bytes that the values of an expression may take, in all rows.
func allowance(t *table.Table, n *expr.Node) int64 {
	const least, rowBytes, growth = 1 << 18, 64, 2
	bytes := least + rowBytes*int64(t.Rows)
	n.Walk(func(part *expr.Node) {
		if part.Op == expr.ColumnOp {
			c := t.Columns[part.Column]
			bytes += growth * (int64(len(c.Data)) + table.MaxDigits*int64(len(c.Bigs))/2)
		}
		bytes += int64(len(part.Value.Text)) * int64(t.Rows)
	})
	return bytes
}

var errLarge = errors.New("its values are many times as long as the cells that they come from")

// eachRow calls use for the rows of a table in turn, until it returns a negative
// number. Otherwise that is the bytes which it keeps for the values of the nodes.
func eachRow(ctx context.Context, s *schema.Schema, t *table.Table, nodes []*expr.Node, use func(row int, cells expr.Row) (int, error)) error {
	var left int64
	for _, n := range nodes {
		left += allowance(t, n)
	}
	row := 0
	cells := func(column int) value.Value { return value.Cell(t.Columns[column], row) }
	for ; row < t.Rows; row++ {
		if row%64 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		kept, err := use(row, cells)
		left -= int64(kept)
		switch {
		case err != nil:
			return failed(s, nodes, err)
		case left < 0:
			return failed(s, nodes, errLarge)
		case kept < 0:
			return nil
		}
	}
	return nil
}

// Secret reports whether the owner keeps from clients any cells that the nodes read.
func Secret(s *schema.Schema, nodes ...*expr.Node) bool {
	return s.TwoSided || slices.ContainsFunc(nodes, func(n *expr.Node) bool { return s.Computing(n).NoReturn })
}

// failed gives no cause where that might quote a secret cell.
func failed(s *schema.Schema, nodes []*expr.Node, cause error) error {
	names := make([]string, len(nodes))
	for i, n := range nodes {
		names[i] = n.Spell(s.SQL)
	}
	if Secret(s, nodes...) {
		cause = errors.New("it fails in some row\nhint: try it in the select list, where the client says why")
	}
	return fault.New(fault.ErrQuery, "the server cannot compute %.200s: %w", strings.Join(names, ", "), cause)
}

// Compute returns the column of an expression's values, which are only numbers or only
// text, and its description.
func Compute(ctx context.Context, s *schema.Schema, t *table.Table, n *expr.Node) (schema.Column, *table.Column, error) {
	known := s.Computing(n)
	b := table.NewBuilder(known.Name, known.Kind, t.Rows)
	err := eachRow(ctx, s, t, []*expr.Node{n}, func(_ int, cells expr.Row) (int, error) {
		v, err := n.Eval(cells)
		if err == nil {
			v, err = expr.Finite(v)
		}
		switch {
		case err != nil:
			return 0, err
		case v.IsNull():
			b.AddNull()
		case v.IsNumber() != (known.Kind != table.Text):
			return 0, errors.New("it gives both numbers and text")
		case v.IsNumber():
			return addNumber(b, v.Num)
		default:
			b.AddExact(v.Text)
		}
		return len(v.Text), nil
	})
	if err != nil {
		return known, nil, err
	}
	column, err := b.Column()
	if err != nil {
		return known, nil, failed(s, []*expr.Node{n}, err)
	}
	return describe(s, known, column, t.Rows), column, nil
}

func addNumber(b *table.Builder, x *big.Rat) (bytes int, err error) {
	decimals, exact := x.FloatPrec()
	text := x.FloatString(decimals)
	number, ok := table.ScanNumber(text)
	if !ok || !exact {
		return 0, table.ErrDigits
	}
	b.AddNumber(number)
	return len(text), nil
}

// describe tells as much of a computed column as the schema does of a stored one.
func describe(s *schema.Schema, known schema.Column, c *table.Column, rows int) schema.Column {
	c.Role = table.Computed
	described := schema.Describe(&table.Table{Rows: rows, Columns: []*table.Column{c}}, s.Engine, schema.Policy{
		TwoSided: s.TwoSided,
		Search:   func(string) bool { return !known.NoSearch },
		Return:   func(string) bool { return !known.NoReturn },
	}).Columns[0]
	described.Expr, described.Node = known.Expr, known.Node
	return described
}
