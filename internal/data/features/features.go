// Package features computes the table's side of Match from a table in the clear.
package features

import (
	"cmp"
	"encoding/binary"
	"sync"

	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/match"
)

// Table computes the features of one table. It builds what a column's
// features need on their first use, and is safe for concurrent use.
type Table struct {
	Columns []*cells.Column
	// First is the number of rows that come before these, if they are a shard's.
	First int

	schema       *schema.Schema
	rows         int
	fingerprints []func() cells.Limbs
	texts        []func() *text
}

// text holds the codes of a column's folded characters.
type text struct {
	codes  []uint32
	starts []int // by row, and then the end
}

// New returns the features of a table with its schema.
func New(s *schema.Schema, t *table.Table) *Table {
	x := &Table{Columns: cells.Columns(s, t), schema: s, rows: t.Rows}
	for _, c := range x.Columns {
		x.fingerprints = append(x.fingerprints, sync.OnceValue(func() cells.Limbs { return fingerprints(c.Source, t.Rows, s.Salt) }))
		x.texts = append(x.texts, sync.OnceValue(func() *text { return spell(c, t.Rows) }))
	}
	return x
}

func fingerprints(c *table.Column, rows int, salt []byte) cells.Limbs {
	out := cells.NewLimbs(rows, 128)
	for row := range rows {
		sum := match.FingerprintOf(salt, c.String(row), c.Null(row))
		out[0][row], out[1][row] = binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])
	}
	return out
}

func spell(c *cells.Column, rows int) *text {
	t, known := &text{starts: make([]int, rows+1)}, map[rune]uint32{}
	for row := range rows {
		for _, r := range value.Visible(c.Source.String(row)) {
			code, ok := known[r]
			if !ok {
				found, _ := c.CharCode(value.Fold(r))
				code = uint32(found)
				known[r] = code
			}
			t.codes = append(t.codes, code)
		}
		t.starts[row+1] = len(t.codes)
	}
	return t
}

// Fill sets slots to a feature of the rows of one block, and to 0 past the end.
func (x *Table) Fill(slots he.SlotVector, f match.Feature, block int) {
	from, lane := block*len(slots)-x.First, cmp.Or(f.Lane, len(slots))
	rows := max(0, min(lane, x.rows-from))
	for start := 0; start < len(slots); start += lane {
		out := slots[start : start+rows]
		x.read(out, f, from)
		want := uint64(f.Value)
		for i, v := range out {
			out[i] = ((v ^ want) - 1) >> 63 // 1 where equal, without a branch
		}
		clear(slots[start+rows : start+lane])
		f.At += f.Stride
	}
}

// none is a number that no feature asks for.
const none = 1 << 62

// read sets out[i] to the digit of row from+i.
func (x *Table) read(out []uint64, f match.Feature, from int) {
	c := x.Columns[f.Column]
	switch f.Source {
	case match.Key:
		c.Key(out, from, f.Shift, cmp.Or(f.Width, c.KeyBits))
	case match.Folded:
		c.FoldedKey(out, from, f.Shift, f.Width)
	case match.Fingerprint:
		x.fingerprints[f.Column]().Bits(out, from, f.Shift, f.Width)
	case match.Null:
		for i := range out {
			out[i] = bit(c.Source.Null(from + i))
		}
	case match.Place:
		for i := range out {
			out[i] = uint64(f.At)
		}
	case match.Order:
		for i := range out {
			out[i] = order(c.Source, x.Columns[f.Other].Source, from+i)
		}
	default:
		x.texts[f.Column]().read(out, f, c.Source, from)
	}
}

func (t *text) read(out []uint64, f match.Feature, c *table.Column, from int) {
	mask := uint32(1)<<f.Width - 1
	for i := range out {
		start, end := t.starts[from+i], t.starts[from+i+1]
		left := end - start - f.At
		switch short := left < 0 || c.Null(from+i); {
		case f.Source == match.Short:
			out[i] = bit(short)
		case f.Source == match.Length && short:
			out[i] = none
		case f.Source == match.Length:
			out[i] = uint64(left)
		case left <= 0:
			out[i] = 0
		case f.Source == match.Char:
			out[i] = uint64(t.codes[start+f.At] >> f.Shift & mask)
		default:
			out[i] = uint64(t.codes[end-1-f.At] >> f.Shift & mask)
		}
	}
}

func order(a, b *table.Column, row int) uint64 {
	if a.Null(row) || b.Null(row) {
		return 0
	}
	if a.Ints != nil && b.Ints != nil && a.Scale == b.Scale && (a.Kind == table.Date) == (b.Kind == table.Date) {
		return uint64(2 + cmp.Compare(a.Ints[row], b.Ints[row]))
	}
	pair := value.Pair{{Kind: a.Kind, Traits: a.Traits}, {Kind: b.Kind, Traits: b.Traits}}
	return uint64(2 + pair.Compare(value.Cell(a, row), value.Cell(b, row)))
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
