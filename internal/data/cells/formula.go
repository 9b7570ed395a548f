package cells

import (
	"context"
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// span is what the schema tells of a formula: its stored values lie from low to
// high, at this scale.
type span struct {
	low, high *big.Int
	scale     int
	decimal   bool
}

func spanOf(s *schema.Schema, f shape.Formula) span {
	if f.Number != nil {
		return span{f.Number, f.Number, f.Scale, f.Scale > 0}
	}
	if f.IsColumn() {
		c := &s.Columns[f.Column]
		high := new(big.Int).Lsh(big.NewInt(1), uint(c.CellBits))
		return span{c.Base, high.Add(high, c.Base), c.Scale, c.Kind == table.Decimal}
	}
	x, y := spanOf(s, f.Operands[0]), spanOf(s, f.Operands[1])
	var corners []*big.Int
	var scale int
	for _, a := range []*big.Int{x.low, x.high} {
		for _, b := range []*big.Int{y.low, y.high} {
			corner, at := apply(f.Operator, a, x.scale, b, y.scale)
			corners, scale = append(corners, corner), at
		}
	}
	return span{slices.MinFunc(corners, (*big.Int).Cmp), slices.MaxFunc(corners, (*big.Int).Cmp), scale, x.decimal || y.decimal}
}

// apply computes on two stored numbers with their scales.
func apply(operator string, x *big.Int, xScale int, y *big.Int, yScale int) (*big.Int, int) {
	if operator == "*" {
		return new(big.Int).Mul(x, y), xScale + yScale
	}
	if xScale < yScale {
		x = new(big.Int).Mul(x, value.Pow10(yScale-xScale))
	} else if yScale < xScale {
		y = new(big.Int).Mul(y, value.Pow10(xScale-yScale))
	}
	if operator == "+" {
		return new(big.Int).Add(x, y), max(xScale, yScale)
	}
	return new(big.Int).Sub(x, y), max(xScale, yScale)
}

// describe returns the description of a formula's results.
func describe(s *schema.Schema, f shape.Formula) *schema.Column {
	if f.IsColumn() {
		return &s.Columns[f.Column]
	}
	bounds := spanOf(s, f)
	c := &schema.Column{Kind: table.Integer, Nullable: true, Content: schema.Content{Scale: bounds.scale}}
	if bounds.decimal {
		c.Kind = table.Decimal
	}
	c.SetRange(bounds.low, bounds.high)
	return c
}

// evaluate returns a formula's stored value in one row, or nil for NULL.
func evaluate(columns []*Column, f shape.Formula, row int) (*big.Int, int) {
	switch {
	case f.Number != nil:
		return f.Number, f.Scale
	case f.IsColumn() && columns[f.Column].Source.Null(row):
		return nil, 0
	case f.IsColumn():
		return columns[f.Column].Source.Number(row), columns[f.Column].Scale
	}
	x, xScale := evaluate(columns, f.Operands[0], row)
	y, yScale := evaluate(columns, f.Operands[1], row)
	if x == nil || y == nil {
		return nil, 0
	}
	return apply(f.Operator, x, xScale, y, yScale)
}

// withFormulas returns a table's columns, followed by one for each total, which
// is nil for the total of a bare column.
func withFormulas(ctx context.Context, s *schema.Schema, columns []*Column, totals []shape.Total) ([]*Column, error) {
	all := slices.Concat(columns, make([]*Column, len(totals)))
	for i, total := range totals {
		if total.Of.IsColumn() {
			continue
		}
		described := describe(s, total.Of)
		c := NewColumn(described, &table.Column{Kind: table.Decimal, Nulls: make([]bool, s.Rows)}, s.Rows)
		codes := NewLimbs(s.Rows, described.CellBits)
		for row := range s.Rows {
			if row%4096 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			x, _ := evaluate(columns, total.Of, row)
			if c.Source.Nulls[row] = x == nil; x != nil {
				codes.set(row, new(big.Int).Sub(x, described.Base))
			}
		}
		c.offsets = func() Limbs { return codes }
		all[len(columns)+i] = c
	}
	return all, nil
}
