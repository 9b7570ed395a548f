// Package numeral reads numbers as tables spell them: with either decimal mark,
// groups of thousands, and the signs of amounts.
package numeral

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Styles is a set of ways to write numbers.
type Styles uint8

// The styles.
const (
	Point Styles = 1 << iota // 1,234.5
	Comma                    // 1.234,5
	Both  = Point | Comma
)

// Reading describes a text as a number.
type Reading struct {
	Styles  Styles // in which it is one; none for other text
	Twofold bool   // the two styles give different values, as for 1.234
	Grouped bool   // it has thousands separators
	Sign    byte   // + or -, if it has one
	Padded  bool   // it has a leading zero, as codes have
}

// plainDigits puts ASCII for full-width characters, the minus sign, and the
// spaces and apostrophes that group digits.
func plainDigits(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return lookalikes.Replace(width.Fold.String(s))
		}
	}
	return s
}

var lookalikes = strings.NewReplacer("−", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")

// maxNumeral bounds the bytes of a cell that may be a number.
const maxNumeral = 400

// Read describes s.
func Read(s string) Reading {
	if len(s) > maxNumeral {
		return Reading{}
	}
	var n Reading
	whole, rest := table.CutDigits(s)
	if rest != "" {
		s = plainDigits(s)
		if s[0] == '-' || s[0] == '+' {
			n.Sign, s = s[0], s[1:]
		}
		whole, rest = table.CutDigits(s)
	}
	n.Padded = len(whole) > 1 && whole[0] == '0'
	if rest == "" {
		if whole != "" {
			n.Styles = Both
		}
		return n
	}
	point, pointGroups := fitsStyle(whole, rest, '.', ',')
	comma, commaGroups := fitsStyle(whole, rest, ',', '.')
	if point {
		n.Styles |= Point
	}
	if comma {
		n.Styles |= Comma
	}
	n.Twofold = point && comma && pointGroups != commaGroups
	n.Grouped = !n.Twofold && (point && pointGroups || comma && commaGroups)
	return n
}

// fitsStyle reads what follows a number's first digits: groups of thousands,
// decimals and an exponent.
func fitsStyle(whole, rest string, decimal, thousands byte) (fits, grouped bool) {
	if mark := rest[0]; mark == thousands || mark == ' ' || mark == '\'' {
		if whole == "" || len(whole) > 3 || whole[0] == '0' {
			return false, false
		}
		var group string
		for indian := mark == ',' && len(whole) < 3; rest != "" && rest[0] == mark; indian = indian && len(group) == 2 {
			group, rest = table.CutDigits(rest[1:])
			if len(group) != 3 && (len(group) != 2 || !indian) {
				return false, false
			}
		}
		if len(group) != 3 {
			return false, false
		}
		grouped = true
	}
	var fraction string
	if rest != "" && rest[0] == decimal {
		fraction, rest = table.CutDigits(rest[1:])
		if fraction == "" {
			return false, false
		}
	}
	if whole == "" && fraction == "" {
		return false, false
	}
	if len(rest) > 1 && rest[0]|0x20 == 'e' && !grouped {
		_, ok := table.ScanNumber("1" + rest)
		return ok, false
	}
	return rest == "", grouped
}

var unstyle = map[Styles]*strings.Replacer{
	Point: strings.NewReplacer(",", "", " ", "", "'", ""),
	Comma: strings.NewReplacer(".", "", " ", "", "'", "", ",", "."),
}

// Plain respells a number of that style as SQL would.
func Plain(s string, style Styles) string { return unstyle[style].Replace(plainDigits(s)) }

// Value returns the value of a text that fits the style.
func Value(s string, style Styles) (table.Number, bool) {
	if style == Point {
		if n, ok := table.ScanNumber(s); ok {
			return n, true
		}
	}
	return table.ScanNumber(Plain(s, style))
}

// Undress takes a currency or percent sign off an amount, and writes the
// accountant's (5) and 5- as -5.
func Undress(s string) string {
	bare := func(s string) string {
		return strings.TrimFunc(s, func(r rune) bool { return r == '%' || unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
	}
	s = bare(s)
	switch {
	case strings.HasPrefix(s, "(") && strings.HasSuffix(s, ")"):
		return "-" + bare(s[1:len(s)-1])
	case strings.HasPrefix(s, "-"):
		return "-" + bare(s[1:])
	case strings.HasSuffix(s, "-"):
		return "-" + bare(s[:len(s)-1])
	}
	return s
}

// IsMissing reports whether s stands for no value, where numbers or dates are.
func IsMissing(s string) bool {
	if len(s) > 7 {
		return false
	}
	switch strings.ToUpper(s) {
	case "", ".", "..", "...", "-", "--", "–", "—", "?", "NA", "N/A", "N.A.", "<NA>", "NULL", "(NULL)", `\N`, "NAN", "NAT", "NONE",
		"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!":
		return true
	}
	return false
}
