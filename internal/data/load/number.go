package load

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/gopdq/gopdq/internal/data/table"
)

// styles is a set of ways to write numbers.
type styles uint8

const (
	pointStyle styles = 1 << iota // 1,234.5
	commaStyle                    // 1.234,5
	bothStyles = pointStyle | commaStyle
)

// numeral describes a cell as a number.
type numeral struct {
	styles  styles // in which it is one; none for other text
	twofold bool   // the two styles give different values, as for 1.234
	grouped bool   // it has thousands separators
	sign    byte   // + or -, if it has one
	padded  bool   // it has a leading zero, as codes have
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

// maxNumeral bounds the bytes of a cell that may be a number or a date.
const maxNumeral = 400

func readNumber(s string) numeral {
	if len(s) > maxNumeral {
		return numeral{}
	}
	var n numeral
	whole, rest := table.CutDigits(s)
	if rest != "" {
		if s = plainDigits(s); s[0] == '-' || s[0] == '+' {
			n.sign, s = s[0], s[1:]
		}
		whole, rest = table.CutDigits(s)
	}
	n.padded = len(whole) > 1 && whole[0] == '0'
	if rest == "" {
		if whole != "" {
			n.styles = bothStyles
		}
		return n
	}
	point, pointGroups := fitsStyle(whole, rest, '.', ',')
	comma, commaGroups := fitsStyle(whole, rest, ',', '.')
	if point {
		n.styles |= pointStyle
	}
	if comma {
		n.styles |= commaStyle
	}
	n.twofold = point && comma && pointGroups != commaGroups
	n.grouped = !n.twofold && (point && pointGroups || comma && commaGroups)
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
			if group, rest = table.CutDigits(rest[1:]); len(group) != 3 && (len(group) != 2 || !indian) {
				return false, false
			}
		}
		if grouped = true; len(group) != 3 {
			return false, false
		}
	}
	var fraction string
	if rest != "" && rest[0] == decimal {
		if fraction, rest = table.CutDigits(rest[1:]); fraction == "" {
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

var unstyle = map[styles]*strings.Replacer{
	pointStyle: strings.NewReplacer(",", "", " ", "", "'", ""),
	commaStyle: strings.NewReplacer(".", "", " ", "", "'", "", ",", "."),
}

// value returns the value of a cell that fits the style.
func (c cell) value(style styles) (table.Number, bool) {
	if style == pointStyle || c.number {
		if n, ok := table.ScanNumber(c.text); ok {
			return n, true
		}
	}
	return table.ScanNumber(unstyle[style].Replace(plainDigits(c.text)))
}

// undress takes a currency or percent sign off an amount, and writes the
// accountant's (5) and 5- as -5.
func undress(s string) string {
	bare := func(s string) string {
		return strings.TrimFunc(s, func(r rune) bool { return r == '%' || unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
	}
	switch s = bare(s); {
	case strings.HasPrefix(s, "(") && strings.HasSuffix(s, ")"):
		return "-" + bare(s[1:len(s)-1])
	case strings.HasPrefix(s, "-"):
		return "-" + bare(s[1:])
	case strings.HasSuffix(s, "-"):
		return "-" + bare(s[:len(s)-1])
	}
	return s
}

// isMissing reports whether s stands for no value, where numbers or dates are.
func isMissing(s string) bool {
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
