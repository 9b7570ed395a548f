package schema

import (
	"bytes"
	"math/big"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Domain maps a column's values to keys of KeyBits bits, keeping their order.
// A key is a rank among Values, else a number's distance from Base, else the
// text's bytes, each plus one, padded with zeros, and after a Head the rank of
// its tail. NULL's key is all ones for such text, and otherwise 0.
type Domain struct{ *Column }

// End returns a number above every key.
func (d Domain) End() *big.Int {
	if d.Values != nil {
		return big.NewInt(int64(d.First() + len(d.Values)))
	}
	end := new(big.Int).Lsh(big.NewInt(1), uint(d.KeyBits))
	if d.Kind == table.Date { // later years would not sort as text
		if last := new(big.Int).Sub(big.NewInt(lastDay+1), d.Base); last.Cmp(end) < 0 {
			return last
		}
	}
	return end
}

// Value returns the value of a key from First to End, if keys are not spelled.
func (d Domain) Value(key *big.Int) value.Value {
	if d.Values == nil {
		return value.Stored(d.Kind, d.Scale, new(big.Int).Add(d.Base, key))
	}
	return value.String(d.Values[int(key.Int64())-d.First()]).For(d.Kind)
}

// Range returns the keys [from, to) of the values that equal v, which is not
// NULL. Lesser values have keys below from, and greater ones from to upwards.
func (d Domain) Range(v value.Value) (from, to *big.Int) {
	if !d.Spelled() {
		return d.search(v, 0), d.search(v, 1)
	}
	if v.IsNumber() { // which is below every text
		return new(big.Int), new(big.Int)
	}
	key := make([]byte, d.KeyBits/8)
	for i := range key {
		key[i] = d.KeyByte(v.Text, i)
	}
	from = new(big.Int).SetBytes(key)
	to = new(big.Int).Add(from, big.NewInt(1))
	if d.Head > 0 && len(v.Text) > d.Head {
		if _, found := d.tailRank(v.Text); !found {
			return from, from
		}
	} else if len(v.Text) > d.Bytes {
		return to, to
	}
	return from, to
}

// KeyByte returns byte i of a spelled key, counting from the most significant.
func (d Domain) KeyByte(text string, i int) byte {
	switch {
	case d.Head > 0 && i >= d.Head && len(text) > d.Head:
		rank, _ := d.tailRank(text)
		return byte((rank + 1) >> (8 * (d.Head + RankBytes - 1 - i)))
	case i < len(text):
		return text[i] + 1
	}
	return 0
}

func (d Domain) tailRank(text string) (rank int, found bool) {
	return slices.BinarySearchFunc(d.Tails, []byte(text[d.Head:]), bytes.Compare)
}

// search returns the first key whose value compares with v as order or above.
func (d Domain) search(v value.Value, order int) *big.Int {
	low, high := big.NewInt(int64(d.First())), d.End()
	for low.Cmp(high) < 0 {
		middle := new(big.Int).Add(low, high)
		if value.Compare(d.Value(middle.Rsh(middle, 1)), v) >= order {
			high = middle
		} else {
			low = middle.Add(middle, big.NewInt(1))
		}
	}
	return low
}

// Folded returns the domain of a text column's ranks in the order of its folded
// values, in which the values with a common prefix stand together.
func (d Domain) Folded() Domain {
	folded := *d.Column
	folded.Values = make([]string, len(d.Values))
	for i, v := range d.Values {
		folded.Values[i] = value.FoldString(v)
	}
	slices.Sort(folded.Values)
	folded.Values = slices.Compact(folded.Values)
	return Domain{&folded}
}

// CharCode returns the code of a folded character, if the column can hold it.
func (c *Column) CharCode(r rune) (code int, ok bool) {
	if c.Alphabet == "" {
		return int(r), r>>c.CharBits == 0
	}
	before, _, ok := strings.Cut(c.Alphabet, string(r))
	return len([]rune(before)), ok
}
