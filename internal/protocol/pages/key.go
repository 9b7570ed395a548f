package pages

import (
	"bytes"
	"math"
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// A key is a string of bytes that sorts as its row does. It has a part for each of
// its columns, none of which is the start of another of that column, and then the
// row's position. A part is the cell's code, or for a spelled cell one of these.
const (
	nullKey = 0 // is all of it
	textEnd = 1 // follows the text's bytes
	// textShift is added to each byte. UTF-8 has none above 0xF4.
	textShift = 2
)

// AppendKey appends the key of an entry.
func (c Codec) AppendKey(key []byte, e *Entry) []byte {
	for _, column := range c.Key {
		switch cell := e.Cells[column]; {
		case !c.Columns[column].Spelled():
			key = append(key, cell...)
		case cell == nil:
			key = append(key, nullKey)
		default:
			key = appendTextKey(key, cell)
		}
	}
	return AppendNumber(key, uint64(e.Position), c.PositionBytes())
}

func appendTextKey(key, text []byte) []byte {
	for _, b := range text {
		key = append(key, min(b, math.MaxUint8-textShift)+textShift)
	}
	return append(key, textEnd)
}

// PartBytes returns the length of the part of the key's column i, which rest starts with.
func (c Codec) PartBytes(i int, rest []byte) int {
	switch column := &c.Columns[c.Key[i]]; {
	case !column.Spelled():
		return CodeBytes(column)
	case rest[0] == nullKey:
		return 1
	}
	return bytes.IndexByte(rest, textEnd) + 1
}

// After returns the least string above all that start with the prefix, or nil if
// there is none.
func After(prefix []byte) []byte {
	for i, b := range slices.Backward(prefix) {
		if b < math.MaxUint8 {
			return append(slices.Clone(prefix[:i]), b+1)
		}
	}
	return nil
}

// Least returns the part of a column's least value. Only NULL's is below it.
func Least(c *schema.Column) []byte {
	switch {
	case c.Spelled():
		return []byte{textEnd}
	case c.Nullable:
		return append(make([]byte, CodeBytes(c)-1), 1)
	}
	return make([]byte, CodeBytes(c))
}

// Range returns the bounds of the parts of the cells that equal v, which is not
// NULL. Lesser cells are below from, and greater ones are from to upwards. Where any
// cell can equal v, from is its part. nil stands above all parts.
func Range(c *schema.Column, v value.Value) (from, to []byte) {
	if !c.Spelled() {
		low, high := codeRange(c, v)
		return codePart(c, low), codePart(c, high)
	}
	if v.Type == value.Text || v.Type == value.Date {
		from = appendTextKey(nil, []byte(v.Text))
		return from, After(from)
	}
	if value.Compare(v, value.String("")) < 0 {
		return Least(c), Least(c)
	}
	return nil, nil
}

func codePart(c *schema.Column, code *big.Int) []byte {
	if code.BitLen() > 8*CodeBytes(c) {
		return nil
	}
	return code.FillBytes(make([]byte, CodeBytes(c)))
}

// codeRange is schema.Domain.Range for the codes of cells, which for the numbers of
// an encrypted table are not those that its scans compare.
func codeRange(c *schema.Column, v value.Value) (from, to *big.Int) {
	cells := *c
	cells.KeyBits = c.CellBits
	if c.Kind != table.Text {
		cells.Values = nil
	}
	domain := schema.Domain{Column: &cells}
	if !c.Numeric() || !v.IsNumber() {
		return domain.Range(v)
	}
	// A search would take most of the time of a long list.
	floor, rest := new(big.Int).DivMod(new(big.Int).Mul(v.Num.Num(), value.Pow10(c.Scale)), v.Num.Denom(), new(big.Int))
	floor.Sub(floor, c.Base)
	clamp := func(above int) *big.Int {
		candidates := []*big.Int{big.NewInt(int64(c.First())), new(big.Int).Add(floor, big.NewInt(int64(above))), domain.End()}
		slices.SortFunc(candidates, (*big.Int).Cmp)
		return candidates[1]
	}
	return clamp(rest.Sign()), clamp(1)
}
