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

// withFormulas returns a table's columns, followed by one for each total, which
// is nil for the total of a bare column.
func withFormulas(ctx context.Context, s *schema.Schema, columns []*Column, totals []shape.Total) ([]*Column, error) {
	all := slices.Concat(columns, make([]*Column, len(totals)))
	for i, total := range totals {
		if total.Of.IsColumn() {
			continue
		}
		described, rows := words.Describe(s, total.Of), columns[0].rows
		c := NewColumn(described, &table.Column{Kind: table.Decimal, Nulls: make([]bool, rows)}, rows)
		codes := NewLimbs(rows, described.CellBits)
		for row := range rows {
			if row%4096 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			x, _ := words.Evaluate(total.Of, func(column int) (*big.Int, int) {
				if source := columns[column].Source; !source.Null(row) {
					return source.Number(row), source.Scale
				}
				return nil, 0
			})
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
