// Package cells codes a table's cells as numbers: as the keys that Match reads
// and the words that Mask returns. Whoever has the table in the clear runs it.
package cells

import (
	"math/big"
	"math/bits"
	"sync"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Column is a column with its description. It builds its codes on first use.
type Column struct {
	*schema.Column
	Source *table.Column
	rows   int

	offsets, ranks, folded func() Limbs
	longest                func() []int
}

// Limbs holds a number for each row, as its 64-bit limbs, lowest first.
type Limbs [][]uint64

// NewLimbs returns room for numbers of that many bits.
func NewLimbs(rows, width int) Limbs {
	l := make(Limbs, (width+63)/64)
	for i := range l {
		l[i] = make([]uint64, rows)
	}
	return l
}

func (l Limbs) set(row int, x *big.Int) {
	for i, word := range x.Bits() {
		at := i * bits.UintSize
		l[at/64][row] |= uint64(word) << (at % 64)
	}
}

// Bits sets out[i] to width bits of row from+i, starting at bit shift.
func (l Limbs) Bits(out []uint64, from, shift, width int) {
	limb, low, mask := shift/64, uint(shift%64), uint64(1)<<width-1
	for i, x := range l[limb][from : from+len(out)] {
		out[i] = x >> low & mask
	}
	if int(low)+width > 64 && limb+1 < len(l) {
		for i, x := range l[limb+1][from : from+len(out)] {
			out[i] |= x << (64 - low) & mask
		}
	}
}

// stretch is the number of rows that share an entry of Column.longest.
const stretch = 64

// NewColumn pairs a column of that many rows with its description.
func NewColumn(described *schema.Column, source *table.Column, rows int) *Column {
	c := &Column{Column: described, Source: source, rows: rows}
	c.offsets = sync.OnceValue(c.makeOffsets)
	c.ranks = sync.OnceValue(func() Limbs { return c.makeRanks(c.Values, source.String) })
	c.folded = sync.OnceValue(func() Limbs {
		return c.makeRanks(schema.Domain{Column: described}.Folded().Values,
			func(row int) string { return value.FoldString(source.String(row)) })
	})
	c.longest = sync.OnceValue(func() []int {
		longest := make([]int, rows/stretch+1)
		for row := range rows {
			longest[row/stretch] = max(longest[row/stretch], len(source.String(row)))
		}
		return longest
	})
	return c
}

// Columns pairs every column of a table with its description.
func Columns(s *schema.Schema, t *table.Table) []*Column {
	columns := make([]*Column, len(t.Columns))
	for i, source := range t.Columns {
		columns[i] = NewColumn(&s.Columns[i], source, t.Rows)
	}
	return columns
}

func (c *Column) makeOffsets() Limbs {
	codes := NewLimbs(c.rows, c.CellBits)
	if c.Source.Bigs == nil && len(codes) == 1 {
		// The difference fits 64 bits, so wrapping arithmetic finds it.
		base := new(big.Int).And(c.Base, new(big.Int).SetUint64(1<<64-1)).Uint64()
		for row, x := range c.Source.Ints {
			if !c.Source.Null(row) {
				codes[0][row] = uint64(x) - base
			}
		}
		return codes
	}
	code := new(big.Int)
	for row := range c.rows {
		if !c.Source.Null(row) {
			codes.set(row, code.Sub(c.Source.Number(row), c.Base))
		}
	}
	return codes
}

func (c *Column) makeRanks(values []string, text func(row int) string) Limbs {
	rank := make(map[string]uint64, len(values))
	for i, v := range values {
		rank[v] = uint64(i + c.First())
	}
	codes := NewLimbs(c.rows, 64)
	for row := range c.rows {
		if !c.Source.Null(row) {
			codes[0][row] = rank[text(row)]
		}
	}
	return codes
}

// Key sets out[i] to width bits, 8 at most if spelled, of the key of row from+i.
func (c *Column) Key(out []uint64, from, shift, width int) {
	switch {
	case c.Values != nil:
		c.ranks().Bits(out, from, shift, width)
	case c.Kind != table.Text:
		c.offsets().Bits(out, from, shift, width)
	default:
		domain, low, mask := schema.Domain{Column: c.Column}, (c.KeyBits-1-shift)/8, uint64(1)<<width-1
		for i := range out {
			text := c.Source.String(from + i)
			pair := uint64(domain.KeyByte(text, low))
			if shift%8+width > 8 {
				pair |= uint64(domain.KeyByte(text, low-1)) << 8
			}
			out[i] = pair >> (shift % 8) & mask
			if c.Source.Null(from + i) {
				out[i] = mask
			}
		}
	}
}

// FoldedKey is Key for the ranks of schema.Domain.Folded.
func (c *Column) FoldedKey(out []uint64, from, shift, width int) {
	c.folded().Bits(out, from, shift, width)
}

// Cell sets out[i] to width bits, 32 at most, of the cell of row from+i. A cell
// is its rank or code; if spelled, its length and then its bytes.
func (c *Column) Cell(out []uint64, from, shift, width int) {
	switch {
	case c.Kind != table.Text:
		c.offsets().Bits(out, from, shift, width)
	case c.Values != nil:
		c.ranks().Bits(out, from, shift, width)
	default:
		head, mask := c.LengthBits(), uint64(1)<<width-1
		first := max(0, shift-head) / 8
		for i := range out {
			text, x := c.Source.String(from+i), uint64(0)
			for j := min(len(text), first+5) - 1; j >= first; j-- {
				x = x<<8 | uint64(text[j])
			}
			if shift >= head {
				x >>= (shift - head) % 8
			} else if !c.Source.Null(from + i) {
				x = (x<<head | uint64(len(text)+1)) >> shift
			}
			out[i] = x & mask
		}
	}
}

// reaches reports whether a cell among these rows may have bits from shift on.
func (c *Column) reaches(from, to, shift int) bool {
	if !c.Spelled() {
		return true
	}
	for _, bytes := range c.longest()[from/stretch : (to-1)/stretch+1] {
		if c.LengthBits()+8*bytes > shift {
			return true
		}
	}
	return false
}
