// Package table holds a table in memory, column by column, in exact form.
package table

import (
	"fmt"
	"math/big"
	"strings"
	"time"
)

// Kind is a column's type.
type Kind uint8

// The column types. An Integer fits 64 bits; a larger whole number is a
// Decimal of scale 0.
const (
	Text Kind = iota
	Integer
	Decimal
	Date
)

func (k Kind) String() string { return [...]string{"text", "integer", "decimal", "date"}[k] }

// Table is a named list of columns of one length. It is never changed once built.
type Table struct {
	Name    string
	Rows    int
	Columns []*Column
	// Typed says that the source declares each column's type, even without a value in it.
	Typed bool
	// Fields are those nested in the columns' cells.
	Fields []*Column
	// Alias, if not empty, is a second name: a database's own for a table that is
	// named after its file.
	Alias string
	// Further says that the file's name belongs to another of its tables.
	Further bool
}

// Column stores numbers as whole multiples of 10^-Scale, dates as days since
// 1970-01-01, and text as valid UTF-8 in normal form C.
type Column struct {
	Name  string
	Kind  Kind
	Scale int
	Role  Role
	Traits

	Nulls []bool     // nil when no cell is NULL
	Ints  []int64    // numbers and dates, when every one fits; 0 for NULL
	Bigs  []*big.Int // numbers otherwise; 0 for NULL
	Data  string     // all text, joined
	Ends  []int      // where each row's text ends in Data
}

// Null reports whether the cell is NULL.
func (c *Column) Null(row int) bool { return c.Nulls != nil && c.Nulls[row] }

// Number returns the stored form of a number or date, which must not be changed.
func (c *Column) Number(row int) *big.Int {
	if c.Bigs != nil {
		return c.Bigs[row]
	}
	return big.NewInt(c.Ints[row])
}

// String returns the cell in its canonical spelling, and "" for NULL.
func (c *Column) String(row int) string {
	switch {
	case c.Null(row):
		return ""
	case c.Kind != Text:
		return Spell(c.Kind, c.Scale, c.Number(row))
	}
	return c.Data[c.start(row):c.Ends[row]]
}

// Spell returns the canonical spelling of a stored number or date: YYYY-MM-DD,
// or digits with no exponent and no needless zero or point.
func Spell(kind Kind, scale int, stored *big.Int) string {
	if kind == Date {
		return DateOf(stored.Int64()).Format(time.DateOnly)
	}
	if scale == 0 {
		return stored.String()
	}
	digits := fmt.Sprintf("%0*d", scale+1, new(big.Int).Abs(stored))
	point := len(digits) - scale
	text := strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), ".")
	if stored.Sign() < 0 {
		return "-" + text
	}
	return text
}

const secondsPerDay = 86400

// DateOf returns midnight, UTC, of a stored date.
func DateOf(days int64) time.Time { return time.Unix(days*secondsPerDay, 0).UTC() }

// Days returns the stored form of the date that t shows in its own zone.
func Days(t time.Time) int64 {
	year, month, day := t.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay
}
