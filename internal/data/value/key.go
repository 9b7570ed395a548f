package value

import (
	"cmp"
	"math/big"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Key returns what stands for a declared cell in comparisons: two cells of a column
// with these traits compare as their keys do by [Compare]. For most columns it is v.
//
// Encrypted tables store the keys of cells, and clients work out those of
// constants, so a key can never change.
func (v Value) Key(t table.Traits) Value {
	switch {
	case v.IsNull():
		return v
	case t.Mixed:
		return v.Collated(t.Collation).tagged()
	case v.Type == Blob && t.Blobs:
		return String(v.Text)
	case v.Type == Blob:
		return String(aboveText)
	case t.Collation == table.Instant:
		return instantKey(cmp.Or(v.Moment, v.For(table.Text).Text), t.DateOrder)
	case t.Collation == table.Magnitude && v.IsNumber():
		key, _ := table.ParseNumber(spellMagnitude(v.scientific()))
		return Number(key)
	case t.Collation == table.Boolean && v.Type == Text:
		if truth, ok := v.truth(); ok {
			return truth.For(table.Text)
		}
	}
	return v.Collated(t.Collation)
}

// Collated applies SQLite's own collations, which concern only text.
func (v Value) Collated(c table.Collation) Value {
	switch {
	case v.Type != Text && v.Type != Date:
		return v
	case c == table.NoCase:
		return String(foldBytes(v.Text))
	case c == table.RTrim:
		return String(strings.TrimRight(v.Text, " "))
	}
	return v
}

// tagged returns a text that sorts as v does: numbers first, then text, then BLOBs.
func (v Value) tagged() Value {
	switch {
	case v.Type == Blob:
		return String("X" + v.Text)
	case !v.IsNumber():
		return String("T" + v.Text)
	}
	key, _ := table.ParseNumber(spellMagnitude(v.scientific()))
	return String(Number(key.Add(key, big.NewRat(5000, 1))).String()) // always four digits before the point
}

// foldBytes is FoldString for all of a text, visible or not.
func foldBytes(s string) string {
	folded := []byte(s)
	for i, b := range folded {
		folded[i] = byte(Fold(rune(b)))
	}
	return string(folded)
}

// Truth reads true and false in any letter case, and 1 and 0.
func Truth(s string) (truth, ok bool) {
	truth = s == "1" || strings.EqualFold(s, "true")
	return truth, truth || s == "0" || strings.EqualFold(s, "false")
}

// Infinity returns the sign of a text that spells an infinity, and else 0.
func Infinity(s string) int {
	word, negative := strings.CutPrefix(s, "-")
	if !negative {
		word = strings.TrimPrefix(word, "+")
	}
	switch {
	case !strings.EqualFold(word, "inf") && !strings.EqualFold(word, "infinity") && word != "∞":
		return 0
	case negative:
		return -1
	}
	return 1
}

// scientific is the number ±0.digits · 10^exponent. Its digits neither start nor
// end in 0, so zero has none.
type scientific struct {
	negative bool
	digits   string
	exponent int
}

// scientificOf takes a whole number in decimal, to be divided by 10^scale.
func scientificOf(whole string, scale int) scientific {
	digits, negative := strings.CutPrefix(whole, "-")
	return scientific{negative, strings.TrimRight(digits, "0"), len(digits) - scale}
}

// scientific cuts a quotient such as 1/3 off beyond the decimals that a cell can have.
func (v Value) scientific() scientific {
	if v.Num.IsInt() {
		return scientificOf(v.Num.Num().String(), 0)
	}
	scale, exact := v.Num.FloatPrec()
	if !exact {
		scale = table.MaxDigits + 1
	}
	whole := new(big.Int).Mul(v.Num.Num(), Pow10(scale))
	s := scientificOf(whole.Quo(whole, v.Num.Denom()).String(), scale)
	if !exact {
		s.digits += strings.Repeat("0", max(0, s.exponent+scale-len(s.digits))) + "1"
	}
	return s
}

// spellMagnitude maps ±m·10^e to ±(1000 + e + m). That keeps the order, in about as
// many digits as m has, whatever the range.
func spellMagnitude(s scientific) string {
	const bias, reach = 1000, table.MaxDigits + 50
	if s.digits == "" {
		return "0"
	}
	if len(s.digits) > reach { // no cell has as many, so the rest only breaks a tie
		s.digits = s.digits[:reach] + "1"
	}
	if s.exponent > reach { // all that is above every finite cell is infinite
		s.digits = "1"
	}
	spelled := strconv.Itoa(bias+max(-reach, min(s.exponent, reach))) + "." + s.digits
	if s.negative {
		return "-" + spelled
	}
	return spelled
}
