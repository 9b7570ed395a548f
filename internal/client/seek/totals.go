package seek

import (
	"math/big"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// Fetched returns what a scan would have for these matches: the cells of the shape's
// columns in each row, or the one row of an aggregate.
func Fetched(t *schema.Schema, q *shape.Shape, found []Row, matches int) [][]value.Value {
	if q.Aggregate() {
		unread := []value.Value{value.Int(int64(matches - len(found)))}
		for range q.Totals {
			unread = append(unread, value.Int(0), value.Value{})
		}
		return [][]value.Value{AddTotals(unread, t, q, found)}
	}
	rows := make([][]value.Value, len(found))
	for i, row := range found {
		for _, column := range q.Columns {
			rows[i] = append(rows[i], row.Cells[column])
		}
	}
	return rows
}

// AddTotals returns the row of an aggregate, with more matches added to it. It has the
// number of matches, then each total's count and sum.
func AddTotals(before []value.Value, t *schema.Schema, q *shape.Shape, found []Row) []value.Value {
	out := []value.Value{value.Int(before[0].Num.Num().Int64() + int64(len(found)))}
	for i, total := range q.Totals {
		described := words.Describe(t, total.Of)
		count, stored, sum := before[1+2*i].Num.Num().Int64(), new(big.Int), value.Value{}
		if start, _ := storedForm(before[2+2*i], described.Scale); start != nil {
			stored = start
		}
		for _, row := range found {
			x, _ := words.Evaluate(total.Of, func(column int) (*big.Int, int) { return storedForm(row.Cells[column], t.Columns[column].Scale) })
			if x != nil {
				count++
				stored.Add(stored, x)
			}
		}
		if total.Sum && count > 0 {
			sum = words.Total(described, stored)
		}
		out = append(out, value.Int(count), sum)
	}
	return out
}

// storedForm is nil for NULL, and 0 for what can only be counted.
func storedForm(v value.Value, scale int) (*big.Int, int) {
	switch {
	case v.IsNull():
		return nil, 0
	case !v.IsNumber():
		return new(big.Int), 0
	}
	stored := new(big.Int).Mul(v.Num.Num(), value.Pow10(scale))
	return stored.Quo(stored, v.Num.Denom()), scale
}
