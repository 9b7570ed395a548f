package value

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Argument converts the Go value of a ? mark by the rules for a table's cells.
func Argument(arg any) (Value, error) {
	if bytes, ok := arg.([]byte); ok {
		if bytes == nil {
			return Value{}, nil
		}
		return Value{Type: Blob, Text: "0x" + hex.EncodeToString(bytes)}, nil
	}
	t, err := table.FromValues("arguments", []string{"value"}, [][]any{{arg}})
	if err != nil {
		return Value{}, err
	}
	v := Cell(t.Columns[0], 0)
	switch arg := arg.(type) {
	case time.Time:
		v.Moment = arg.Format(time.RFC3339Nano)
	case float32, float64:
		if v.IsNumber() {
			v.Type, v.Class = Decimal, Real
		}
	}
	return v, nil
}

// Arguments converts several. The result is not nil.
func Arguments(args []any) ([]Value, error) {
	values := make([]Value, len(args))
	for i, arg := range args {
		var err error
		if values[i], err = Argument(arg); err != nil {
			return nil, fmt.Errorf("value %d: %w", i+1, err)
		}
	}
	return values, nil
}

// Items returns the elements of a slice of anything but bytes.
func Items(arg any) (items []any, ok bool) {
	slice := reflect.ValueOf(arg)
	if slice.Kind() != reflect.Slice || slice.Type().Elem().Kind() == reflect.Uint8 {
		return nil, false
	}
	for i := range slice.Len() {
		items = append(items, slice.Index(i).Interface())
	}
	return items, true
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
