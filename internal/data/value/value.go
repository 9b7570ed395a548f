// Package value gives cells and constants the meaning that they have in SQLite,
// with exact numbers in place of floating point.
package value

import (
	"cmp"
	"math/big"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Type is a value's type. NULL sorts before numbers, and numbers before text.
type Type uint8

// The types. A Date compares as its text.
const (
	Null    Type = iota
	Integer      // whole, within 64 bits
	Decimal      // exact, with a finite expansion
	Float        // a quotient, which prints rounded
	Text
	Date
	Blob // its Text is 0x and the bytes in lower-case hexadecimal
)

// Value is a cell, a constant or a result. The zero Value is NULL.
type Value struct {
	Type Type
	Num  *big.Rat
	// Text is empty for a number, unless that is an infinity.
	Text string
	// Class says how a number divides.
	Class Class
	// Moment is the whole of a Date that a program gave with a time of day, in
	// RFC 3339. Only a column of timestamps looks at it.
	Moment string
}

// Class is SQLite's storage class of a number. It stores a whole number in a
// column of decimals as an integer, and divides two integers without remainder.
type Class uint8

// The classes.
const (
	Whole  Class = iota
	Real         // has a fraction, or came from a number that had one
	Unsure       // whole, but it may be stored as a float, or be a sum of such
)

// Number returns the value of an exact number as a column of decimals holds it.
func Number(x *big.Rat) Value {
	if x.IsInt() && x.Num().IsInt64() {
		return Value{Type: Integer, Num: x}
	}
	return Value{Type: Decimal, Num: x, Class: Real}
}

// Int returns an Integer.
func Int(i int64) Value { return Number(new(big.Rat).SetInt64(i)) }

// String returns a Text.
func String(s string) Value { return Value{Type: Text, Text: s} }

// Stored returns the value of a number or date in a table's stored form.
func Stored(kind table.Kind, scale int, stored *big.Int) Value {
	if kind == table.Date {
		return Value{Type: Date, Text: table.Spell(kind, 0, stored)}
	}
	v := Number(new(big.Rat).SetFrac(stored, Pow10(scale)))
	if kind == table.Decimal {
		v.Type = Decimal
	}
	return v
}

// Cell returns the value in a row of a column.
func Cell(c *table.Column, row int) Value {
	switch {
	case c.Null(row):
		return Value{}
	case c.Kind == table.Text:
		return String(c.String(row))
	}
	return Stored(c.Kind, c.Scale, c.Number(row))
}

// Pow10 returns 10^n.
func Pow10(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.Type == Null }

// IsNumber reports whether v is a number.
func (v Value) IsNumber() bool { return v.Num != nil }

// IsInfinite reports whether v is an infinity. Its Num is beyond every other
// number, and serves only to compare.
func (v Value) IsInfinite() bool { return v.Num != nil && v.Text != "" }

// String returns the canonical spelling, and "" for NULL.
func (v Value) String() string {
	if !v.IsNumber() || v.IsInfinite() {
		return v.Text
	}
	if digits, exact := v.Num.FloatPrec(); exact {
		return v.Num.FloatString(digits)
	}
	f, _ := v.Num.Float64()
	return strconv.FormatFloat(f, 'g', -1, 64)
}

// Compare orders two values as ORDER BY does.
func Compare(a, b Value) int {
	switch {
	case a.IsNumber() && b.IsNumber():
		return a.Num.Cmp(b.Num)
	case a.Type >= Text && b.Type >= Text && (a.Type == Blob) == (b.Type == Blob):
		return strings.Compare(a.Text, b.Text)
	}
	return cmp.Compare(a.Type, b.Type)
}

// Holds reports whether op, one of = <> < <= > >=, is true of two values whose
// Compare is order.
func Holds(op string, order int) bool {
	return strings.ContainsRune(op, rune("<=>"[order+1]))
}

// For converts v as SQLite does before it compares v with a column of that kind.
func (v Value) For(kind table.Kind) Value {
	if kind == table.Integer || kind == table.Decimal {
		return v.Numeric()
	}
	if !v.IsNumber() {
		return v
	}
	if v.Class == Whole {
		return String(v.String())
	}
	f, _ := v.Num.Float64()
	mantissa, exponent, found := strings.Cut(strconv.FormatFloat(f, 'g', 15, 64), "e")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	if found {
		mantissa += "e" + exponent
	}
	return String(mantissa)
}

const asciiSpace = " \t\n\v\f\r"

// Numeric returns the number that a text spells, and any other value as it is.
func (v Value) Numeric() Value {
	// SQLite stops at NUL, and skips ASCII spaces but no others.
	if text := strings.Trim(Visible(v.Text), asciiSpace); v.Type == Text && text == strings.TrimSpace(text) {
		if x, ok := table.ParseNumber(text); ok {
			return Number(x)
		}
	}
	return v
}

// Operand is Numeric for arithmetic, where the text 2.0 is real and 2 is not.
func (v Value) Operand() Value {
	n := v.Numeric()
	if v.Type == Text && n.IsNumber() && strings.ContainsAny(v.Text, ".eE") {
		n.Type, n.Class = Decimal, Real
	}
	return n
}
