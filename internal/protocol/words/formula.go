package words

import (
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
			corner, at := Apply(f.Operator, a, x.scale, b, y.scale)
			corners, scale = append(corners, corner), at
		}
	}
	return span{slices.MinFunc(corners, (*big.Int).Cmp), slices.MaxFunc(corners, (*big.Int).Cmp), scale, x.decimal || y.decimal}
}

// Apply computes on two stored numbers with their scales, and returns the result
// with its own.
func Apply(operator string, x *big.Int, xScale int, y *big.Int, yScale int) (*big.Int, int) {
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

// Evaluate returns a formula's stored value in one row, with its scale, or nil for
// NULL. cell returns the same of a column. It does not use package expr: the value must
// lie in the span that Apply has given the layout, and expr's fractions are several times slower.
func Evaluate(f shape.Formula, cell func(column int) (*big.Int, int)) (*big.Int, int) {
	switch {
	case f.Number != nil:
		return f.Number, f.Scale
	case f.IsColumn():
		return cell(f.Column)
	}
	x, xScale := Evaluate(f.Operands[0], cell)
	y, yScale := Evaluate(f.Operands[1], cell)
	if x == nil || y == nil {
		return nil, 0
	}
	return Apply(f.Operator, x, xScale, y, yScale)
}

// Describe returns the description of a formula's results.
func Describe(s *schema.Schema, f shape.Formula) *schema.Column {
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
