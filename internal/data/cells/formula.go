package cells

import (
	"context"
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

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
	return words.Apply(f.Operator, x, xScale, y, yScale)
}

// withFormulas returns a table's columns, followed by one for each total, which
// is nil for the total of a bare column.
func withFormulas(ctx context.Context, s *schema.Schema, columns []*Column, totals []shape.Total) ([]*Column, error) {
	all := slices.Concat(columns, make([]*Column, len(totals)))
	for i, total := range totals {
		if total.Of.IsColumn() {
			continue
		}
		described := words.Describe(s, total.Of)
		c := NewColumn(described, &table.Column{Kind: table.Decimal, Nulls: make([]bool, s.Rows)}, s.Rows)
		codes := NewLimbs(s.Rows, described.CellBits)
		for row := range s.Rows {
			if row%4096 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			x, _ := evaluate(columns, total.Of, row)
			c.Source.Nulls[row] = x == nil
			if x != nil {
				codes.set(row, new(big.Int).Sub(x, described.Base))
			}
		}
		c.offsets = func() Limbs { return codes }
		all[len(columns)+i] = c
	}
	return all, nil
}
