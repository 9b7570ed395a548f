// Package render prints rows as a table, CSV or JSON.
package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Format is a way to print rows.
type Format string

// The formats.
const (
	Table Format = "table"
	CSV   Format = "csv"
	JSON  Format = "json"
)

// ParseFormat returns the format of that name, in any letter case.
func ParseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(name)); f {
	case Table, CSV, JSON:
		return f, nil
	}
	return "", fmt.Errorf("unknown format %q\nhint: use table, csv or json", name)
}

// Options adjust the printing. A table is always safe for a terminal, and JSON is both
// safe and exact.
type Options struct {
	Raw      bool // do not guard text that a spreadsheet would run
	Terminal bool // escape control characters
	Width    int  // if not 0, that of the terminal, which a table is fitted to
	// Guarded, if not nil, is called the first time that a text is guarded.
	Guarded func()
}

// Write prints the rows, whose cells are nil, string, int64, float64,
// json.Number (an exact decimal) or time.Time (a date). CSV and JSON stream.
func Write(w io.Writer, format Format, columns []string, rows iter.Seq[[]any], o Options) error {
	out := new(bytes.Buffer)
	var p printer
	switch format {
	case Table:
		p = newTablePrinter(out, columns, o.Width)
	case CSV:
		p = newCSVPrinter(out, columns, o)
	case JSON:
		p = newJSONPrinter(out, columns)
	default:
		return fmt.Errorf("unknown format %q", format)
	}
	cells := make([]cell, len(columns))
	for row := range rows {
		if len(row) != len(columns) {
			return fmt.Errorf("a row has %d values for %d columns", len(row), len(columns))
		}
		for i, value := range row {
			var err error
			cells[i], err = cellOf(value)
			if err != nil {
				return fmt.Errorf("column %q: %w", columns[i], err)
			}
		}
		p.row(cells)
		if out.Len() >= flushBytes {
			if _, err := out.WriteTo(w); err != nil {
				return err
			}
		}
	}
	p.end()
	_, err := out.WriteTo(w)
	return err
}

const flushBytes = 32 << 10

type printer interface {
	row(cells []cell)
	end()
}

type class uint8

const (
	text class = iota
	number
	null
)

type cell struct {
	class class
	text  string
}

func cellOf(value any) (cell, error) {
	switch v := value.(type) {
	case nil:
		return cell{class: null}, nil
	case string:
		return cell{text, v}, nil
	case time.Time:
		return cell{text, v.Format(time.DateOnly)}, nil
	case int64:
		return cell{number, strconv.FormatInt(v, 10)}, nil
	case float64:
		return floatCell(v), nil
	case json.Number:
		if digits, _ := table.CutDigits(strings.TrimPrefix(string(v), "-")); digits == "" || !json.Valid([]byte(v)) {
			return cell{}, fmt.Errorf("%.40q is not a number", v)
		}
		return cell{number, string(v)}, nil
	}
	return cell{}, fmt.Errorf("cannot print a %T", value)
}

// floatCell spells v without an exponent, like every other number. NaN and the
// infinities follow SQLite's JSON.
func floatCell(v float64) cell {
	switch {
	case math.IsNaN(v):
		return cell{class: null}
	case math.IsInf(v, 1):
		return cell{number, "9e999"}
	case math.IsInf(v, -1):
		return cell{number, "-9e999"}
	case v == 0:
		return cell{number, "0"}
	}
	return cell{number, strconv.FormatFloat(v, 'f', -1, 64)}
}

func header(columns []string) []cell {
	cells := make([]cell, len(columns))
	for i, name := range columns {
		cells[i].text = name
	}
	return cells
}
