// Package words cuts the cells of a row into words, numbers below the plaintext
// prime that an answer can carry, and joins them into cells again.
package words

import (
	"math/bits"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Kind says what a Word holds.
type Kind uint8

// The kinds of word.
const (
	Row     Kind = iota // 1 in every row: masked, this is the index vector
	Present             // 1 where the cell is not NULL
	Cell                // Width bits of the cell, from Shift up
)

// Word is one number below the plaintext prime for each row of the table.
type Word struct {
	Kind Kind
	// Column counts the table's columns, then the formulas among a query's totals.
	Column       int
	Shift, Width int
	// Over, if not 0, says that the word is 0 except in cells of more bytes than
	// this, and Holders is their number. Such a word needs fewer power sums.
	Over, Holders int
}

// Widths are the bits in a word of text, of a number, and of a number that is
// summed. A sum of many words must stay below the prime, so those are narrow.
type Widths struct{ Text, Number, Summand int }

// Computed returns the widths of words that the server cuts for each query, below
// the prime t. Summands are single bits, since t is above the number of rows.
func Computed(t uint64) Widths { return Widths{bits.Len64(t) - 1, bits.Len64(t) - 1, 1} }

// Stored returns those of words that are encrypted once, where the same limbs of
// a number must serve to return it and to sum it.
func Stored(t uint64, limbBits int) Widths { return Widths{bits.Len64(t) - 1, limbBits, limbBits} }

func (w Widths) of(c *schema.Column) int {
	if c.Kind == table.Text {
		return w.Text
	}
	return w.Number
}

// OfCell cuts the cells of a column, which has that number, into words.
func (w Widths) OfCell(c *schema.Column, column int) []Word {
	words := cut(column, c.CellBits, w.of(c))
	for i := range words {
		word := &words[i]
		for k, holders := range c.Longer {
			if over := schema.TierBytes << k; word.Shift >= c.LengthBits()+8*over {
				word.Over, word.Holders = over, holders
			}
		}
	}
	return words
}

func cut(column, bits, width int) (words []Word) {
	for shift := 0; shift < bits; shift += width {
		words = append(words, Word{Kind: Cell, Column: column, Shift: shift, Width: min(width, bits-shift)})
	}
	return words
}
