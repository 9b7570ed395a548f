package words

import (
	"errors"
	"math/big"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// ErrCell reports words that no cell of the column can have.
var ErrCell = errors.New("a cell does not fit its column")

// join returns the bytes, lowest first, of the number that the words make up.
func join(words []Word, at func(i int) uint64) ([]byte, error) {
	var out []byte
	var pending uint64
	held := 0
	for i, w := range words {
		x := at(i)
		if x>>w.Width != 0 {
			return nil, ErrCell
		}
		pending |= x << held
		for held += w.Width; held >= 8; held -= 8 {
			out, pending = append(out, byte(pending)), pending>>8
		}
	}
	return append(out, byte(pending), 0, 0, 0), nil
}

// length returns the bytes in a spelled cell, or -1 for NULL, from its first words.
func length(c *schema.Column, words []Word, at func(i int) uint64) int {
	var head uint64
	for i := 0; i < len(words) && words[i].Shift < c.LengthBits(); i++ {
		head |= at(i) << words[i].Shift
	}
	return int(head&(1<<c.LengthBits()-1)) - 1
}

// Read returns the cell whose word i is at(i).
func Read(c *schema.Column, words []Word, at func(i int) uint64) (value.Value, error) {
	bytes, err := join(words, at)
	if err != nil {
		return value.Value{}, err
	}
	if c.Spelled() {
		return readText(c, bytes, length(c, words, at))
	}
	code := new(big.Int)
	for i := len(bytes) - 1; i >= 0; i-- {
		code.Lsh(code, 8).Or(code, big.NewInt(int64(bytes[i])))
	}
	return Coded(c, code)
}

// Coded returns the cell with that code, which it overwrites, in a column that is
// not spelled.
func Coded(c *schema.Column, code *big.Int) (value.Value, error) {
	switch {
	case c.Nullable && code.Sign() == 0:
		return value.Value{}, nil
	case c.Kind != table.Text:
		return value.Stored(c.Kind, c.Scale, code.Add(code, c.Base)), nil
	case code.Cmp(schema.Domain{Column: c}.End()) >= 0:
		return value.Value{}, ErrCell
	}
	return schema.Domain{Column: c}.Value(code), nil
}

func readText(c *schema.Column, bytes []byte, size int) (value.Value, error) {
	if size < 0 {
		return value.Value{}, nil
	}
	if size > c.Bytes || c.LengthBits()/8+size >= len(bytes) {
		return value.Value{}, ErrCell
	}
	text, skip, shift := make([]byte, size), c.LengthBits()/8, c.LengthBits()%8
	for i := range text {
		text[i] = bytes[skip+i]>>shift | bytes[skip+i+1]<<(8-shift)
	}
	if !utf8.Valid(text) {
		return value.Value{}, ErrCell
	}
	return value.String(string(text)), nil
}

// Sum returns the sum of count cells from the sums of their words, or NULL if
// count is 0.
func Sum(c *schema.Column, words []Word, sums []uint64, count uint64) value.Value {
	if count == 0 {
		return value.Value{}
	}
	total := new(big.Int).Mul(c.Base, new(big.Int).SetUint64(count))
	for i, w := range words {
		part := new(big.Int).SetUint64(sums[i])
		total.Add(total, part.Lsh(part, uint(w.Shift)))
	}
	return value.Stored(c.Kind, c.Scale, total)
}
