package value

import (
	"encoding/hex"
	"encoding/json"
	"math"
	"math/big"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Arguments converts the Go values of ? marks by the rules for a table's cells.
func Arguments(args []any) ([]Value, error) {
	values := make([]Value, len(args))
	for i, arg := range args {
		if bytes, ok := arg.([]byte); ok {
			if bytes != nil {
				values[i] = Value{Type: Blob, Text: "0x" + hex.EncodeToString(bytes)}
			}
			continue
		}
		t, err := table.FromValues("arguments", []string{"value"}, [][]any{{arg}})
		if err != nil {
			return nil, fault.New(fault.ErrQuery, "argument %d: %w", i+1, err)
		}
		values[i] = Cell(t.Columns[0], 0)
		switch arg := arg.(type) {
		case time.Time:
			values[i].Moment = arg.Format(time.RFC3339Nano)
		case float32, float64:
			if values[i].IsNumber() {
				values[i].Type, values[i].Class = Decimal, Real
			}
		}
	}
	return values, nil
}

// Native converts a row to the Go types of a result.
func Native(row []Value) []any {
	cells := make([]any, len(row))
	for i, v := range row {
		switch v.Type {
		case Integer:
			cells[i] = v.Num.Num().Int64()
		case Decimal:
			cells[i] = json.Number(v.String())
		case Float:
			cells[i] = floatOf(v.Num)
			if v.IsInfinite() {
				cells[i] = v.Text
			}
		case Text, Blob:
			cells[i] = v.Text
		case Date:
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
