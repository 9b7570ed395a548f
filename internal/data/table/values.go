package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"reflect"
	"strconv"
	"time"
	"unicode/utf8"
)

// FromValues builds a table from rows of Go values: nil for NULL; a string for
// text; any integer, float, *big.Int, *big.Rat, json.Number or bool (1 or 0) for
// a number; a time.Time for the date that it shows. A float counts as its
// shortest spelling. A column that holds only NULL is text.
func FromValues(name string, columns []string, rows [][]any) (*Table, error) {
	for i, row := range rows {
		if len(row) != len(columns) {
			return nil, fmt.Errorf("row %d has %d values for %d columns\nhint: use nil for a missing value", i+1, len(row), len(columns))
		}
	}
	built := make([]*Column, len(columns))
	for i, column := range columns {
		var err error
		built[i], err = columnFromValues(column, i, rows)
		if err != nil {
			return nil, fmt.Errorf("column %q: %w", column, err)
		}
	}
	return New(name, len(rows), built)
}

// value is one cell. Every number has the kind Decimal.
type value struct {
	null   bool
	kind   Kind
	text   string
	number Number
	days   int64
}

func columnFromValues(name string, index int, rows [][]any) (*Column, error) {
	kind, first := Text, 0
	for i, row := range rows {
		if v, err := valueOf(row[index]); err != nil || !v.null {
			kind, first = v.kind, i
			break
		}
	}
	b, truths := NewBuilder(name, kind, len(rows)), kind == Decimal
	for i, row := range rows {
		switch v, err := valueOf(row[index]); {
		case err != nil:
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		case v.null:
			b.AddNull()
		case v.kind != kind:
			return nil, fmt.Errorf("row %d holds %T, but row %d holds %T\nhint: a column holds only text, only numbers or only dates, and nil for NULL",
				i+1, row[index], first+1, rows[first][index])
		case kind == Text:
			b.AddText(v.text)
		case kind == Date:
			b.AddDate(v.days)
		default:
			b.AddNumber(v.number)
			truths = truths && reflect.ValueOf(row[index]).Kind() == reflect.Bool
		}
	}
	c, err := b.Column()
	if err == nil && truths {
		c.Collation = Boolean
	}
	return c, err
}

func valueOf(cell any) (value, error) {
	switch v := cell.(type) {
	case nil:
		return value{null: true}, nil
	case json.Number:
		return spelled(string(v))
	case time.Time:
		if v.Year() < 0 || v.Year() > 9999 {
			return value{}, fmt.Errorf("the year %d is outside 0 to 9999", v.Year())
		}
		return value{kind: Date, days: Days(v)}, nil
	case *big.Int:
		if v == nil {
			return value{null: true}, nil
		}
		return spelled(v.String())
	case *big.Rat:
		if v == nil {
			return value{null: true}, nil
		}
		decimals, exact := v.FloatPrec()
		if !exact {
			return value{}, fmt.Errorf("%.40s has no finite decimal form\nhint: round it first", v.String())
		}
		return spelled(v.FloatString(decimals))
	}
	return basicValue(reflect.ValueOf(cell))
}

// basicValue goes by the underlying type, so that named types work too.
func basicValue(v reflect.Value) (value, error) {
	switch {
	case v.Kind() == reflect.String:
		if !utf8.ValidString(v.String()) {
			return value{}, errors.New("the text is not valid UTF-8")
		}
		return value{text: v.String()}, nil
	case v.Kind() == reflect.Bool:
		if v.Bool() {
			return spelled("1")
		}
		return spelled("0")
	case v.CanInt():
		return value{kind: Decimal, number: Number{small: v.Int()}}, nil
	case v.CanUint():
		return spelled(strconv.FormatUint(v.Uint(), 10))
	case v.CanFloat():
		return spelled(strconv.FormatFloat(v.Float(), 'e', -1, v.Type().Bits()))
	}
	return value{}, fmt.Errorf("a cell cannot hold a %s\nhint: use nil, a string, a number, a bool or a time.Time", v.Type())
}

func spelled(s string) (value, error) {
	n, ok := ScanNumber(s)
	if !ok {
		return value{}, fmt.Errorf("%.40q is not a finite number of at most %d digits", s, MaxDigits)
	}
	return value{kind: Decimal, number: n}, nil
}
