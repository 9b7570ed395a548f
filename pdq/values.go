package pdq

import (
	"encoding/json"
	"math"
	"math/big"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Decimal is an exact number, spelled in digits with no exponent.
type Decimal = json.Number

// arguments converts the values of ? marks by the rules for a table's cells.
func arguments(args []any) ([]value.Value, error) {
	values := make([]value.Value, len(args))
	for i, arg := range args {
		t, err := table.FromValues("arguments", []string{"value"}, [][]any{{arg}})
		if err != nil {
			return nil, fault.New(ErrQuery, "argument %d: %w", i+1, err)
		}
		values[i] = value.Cell(t.Columns[0], 0)
		switch arg.(type) {
		case float32, float64:
			if values[i].IsNumber() {
				values[i].Type, values[i].Class = value.Decimal, value.Real
			}
		}
	}
	return values, nil
}

// cellsOf converts a row to the types that [Result] names.
func cellsOf(row []value.Value) []any {
	cells := make([]any, len(row))
	for i, v := range row {
		switch v.Type {
		case value.Integer:
			cells[i] = v.Num.Num().Int64()
		case value.Decimal:
			cells[i] = Decimal(v.String())
		case value.Float:
			cells[i] = floatOf(v.Num)
		case value.Text:
			cells[i] = v.Text
		case value.Date:
			cells[i], _ = time.Parse(time.DateOnly, v.Text)
		}
	}
	return cells
}

// floatOf stays finite, as JSON requires.
func floatOf(x *big.Rat) float64 {
	f, _ := x.Float64()
	return max(-math.MaxFloat64, min(f, math.MaxFloat64))
}
