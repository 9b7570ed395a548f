package cells

import (
	"math/bits"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Part says what a Word holds.
type Part uint8

// The parts of a row.
const (
	Row     Part = iota // 1 in every row: masked, this is the index vector
	Present             // 1 where the cell is not NULL
	Cell                // Width bits of the cell, from Shift up
)

// Word is one number below the plaintext prime for each row of the table.
type Word struct {
	Part Part
	// Column counts the table's columns, then the formulas among a query's totals.
	Column       int
	Shift, Width int
	// Over, if not 0, says that the word is 0 except in cells of more bytes than
	// this, and Holders is their number. Such a word needs fewer power sums.
	Over, Holders int
}

// CellWords cuts a column's cells into words below the prime t.
func CellWords(s *schema.Schema, column int, t uint64) []Word {
	c, width := &s.Columns[column], bits.Len64(t)-1
	if s.Sealed != nil && c.Kind != table.Text {
		width = s.Sealed.LimbBits
	}
	words := cut(column, c.CellBits, width)
	for i := range words {
		w := &words[i]
		for k, holders := range c.Longer {
			if over := schema.TierBytes << k; w.Shift >= c.LengthBits()+8*over {
				w.Over, w.Holders = over, holders
			}
		}
	}
	return words
}

func cut(column, bits, width int) (words []Word) {
	for shift := 0; shift < bits; shift += width {
		words = append(words, Word{Part: Cell, Column: column, Shift: shift, Width: min(width, bits-shift)})
	}
	return words
}

// Layout lists the words of an answer. The first is the Row word.
type Layout struct {
	Words []Word
	// Fields has an entry for each returned column, or each total.
	Fields []Field
}

// Field is a column or total, and where its words stand.
type Field struct {
	*schema.Column
	From, To int
}

// NewLayout returns the words for a valid shape. A total has its Present word,
// then for a sum its cell's words. In the clear these are single bits, whose
// sums over all rows stay below the prime.
func NewLayout(s *schema.Schema, q *shape.Shape, t uint64) Layout {
	l := Layout{Words: []Word{{Part: Row}}}
	add := func(c *schema.Column, words []Word) {
		l.Fields = append(l.Fields, Field{c, len(l.Words), len(l.Words) + len(words)})
		l.Words = append(l.Words, words...)
	}
	for _, column := range q.Columns {
		add(&s.Columns[column], CellWords(s, column, t))
	}
	for i, total := range q.Totals {
		column, c := total.Of.Column, describe(s, total.Of)
		if !total.Of.IsColumn() {
			column = len(s.Columns) + i
		}
		words := []Word{{Part: Present, Column: column}}
		if total.Sum && s.Sealed != nil {
			words = append(words, CellWords(s, column, t)...)
		} else if total.Sum {
			words = append(words, cut(column, c.CellBits, 1)...)
		}
		add(c, words)
	}
	return l
}

// Fill sets out[i] to the word of row from+i.
func (w Word) Fill(out []uint64, columns []*Column, from int) {
	if w.Part == Cell {
		columns[w.Column].Cell(out, from, w.Shift, w.Width)
		return
	}
	for i := range out {
		if out[i] = 1; w.Part == Present && columns[w.Column].Source.Null(from+i) {
			out[i] = 0
		}
	}
}
