package value

import (
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
)

// aboveText is greater than every text, since no UTF-8 holds its byte.
const aboveText = "\xf5"

var (
	blobSpelling = regexp.MustCompile(`^0x([0-9a-f]{2})*$`)
	// infinite is beyond the numbers that can be spelled.
	infinite = new(big.Rat).SetInt(Pow10(1500))
)

// Declared returns what a stored cell stands for in a column with these traits.
func (v Value) Declared(t table.Traits) Value {
	if v.Type == Text {
		v = v.decoded(t)
	}
	if v.IsNumber() && v.Class != Real {
		switch t.Floats {
		case table.AllFloats:
			v.Class = Real
		case table.SomeFloats:
			v.Class = Unsure
		}
	}
	return v
}

// decoded returns the BLOB or number that a text stands for, if any. Among other
// text, only the spelling that the number would have stands for it.
func (v Value) decoded(t table.Traits) Value {
	switch {
	case t.Blobs && blobSpelling.MatchString(v.Text):
		return Value{Type: Blob, Text: v.Text}
	case !t.Numbers:
		return v
	case !t.Mixed || v.Text == "+Inf" || v.Text == "-Inf":
		return v.extended()
	}
	if n := v.Numeric(); n.String() == v.Text {
		return n
	}
	return v
}

// extended is Numeric with the infinities.
func (v Value) extended() Value {
	sign := Infinity(v.Text)
	if v.Type != Text || sign == 0 {
		return v.Numeric()
	}
	return Value{Type: Float, Num: new(big.Rat).Mul(infinite, big.NewRat(int64(sign), 1)), Text: v.Text, Class: Real}
}

// Converted returns a constant as it is compared with the declared cells of a column.
func (v Value) Converted(t Typing) Value {
	kind := t.Kind
	switch {
	case v.IsNull() || v.Type == Blob:
		return v
	case t.Blobs && blobSpelling.MatchString(v.Text):
		return Value{Type: Blob, Text: v.Text}
	case t.Collation == table.Boolean:
		if word, ok := map[string]string{"t": "true", "f": "false"}[v.Text]; ok { // as PostgreSQL's clients write them
			v = String(word)
		}
		if truth, ok := v.truth(); ok {
			return truth.For(kind)
		}
	case t.Collation == table.Instant:
		return v
	case kind == table.Date && (t.Affinity != table.ToNothing || !v.IsNumber()):
		return v.For(kind).asDate(t.Traits)
	}
	switch {
	case t.Affinity == table.ToNothing:
		return v
	case t.Collation == table.Magnitude:
		return v.extended()
	case t.Affinity == table.ToNumber:
		return v.Numeric()
	}
	return v.For(kind)
}

// Against returns the key of a constant. A condition holds of a cell where it
// holds, by [Compare], of the cell's key and this one.
func (v Value) Against(t Typing) Value {
	v = v.Converted(t)
	if t.Blobs && !t.Mixed && !v.IsNull() && v.Type != Blob {
		return Int(0) // any number is below the text that spells the column's BLOBs
	}
	return v.Key(t.Traits)
}

// truth returns 1 or 0 for what [Truth] reads.
func (v Value) truth() (Value, bool) {
	truth, ok := Truth(v.Numeric().String())
	if truth {
		return Int(1), ok
	}
	return Int(0), ok
}

// asDate respells a date or timestamp so that, as text, it sorts among dates as
// its instant does among their midnights.
func (v Value) asDate(t table.Traits) Value {
	instant, ok := Instant(v.Text, t.DateOrder)
	switch {
	case !ok:
		return v
	case instant.Year() > 9999:
		return String(aboveText)
	}
	return String(strings.TrimSuffix(instant.Format(time.DateTime+".999999999"), " 00:00:00"))
}

// Rank returns what ORDER BY compares in place of a declared cell. It is the key,
// except that the numbers in a column of mostly numbers sort by value, before its words.
func (v Value) Rank(t table.Traits) Value {
	if t.Like == table.LikeNumbers {
		return v.extended()
	}
	return v.Key(t)
}
