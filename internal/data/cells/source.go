package cells

import (
	"context"
	"fmt"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// Source supplies the words of one query, by their index, from a table in the clear.
type Source struct {
	// First is the number of rows that come before the columns', if they are a shard's.
	First int

	words   []words.Word
	columns []*Column
	stored  int // the columns past these are the query's own formulas
}

// NewSource returns the source of a layout's words.
func NewSource(ctx context.Context, s *schema.Schema, columns []*Column, list []words.Word, totals []shape.Total) (*Source, error) {
	all, err := withFormulas(ctx, s, columns, totals)
	return &Source{words: list, columns: all, stored: len(columns)}, err
}

// Empty reports whether a word is sure to be 0 in the rows from to to.
func (s *Source) Empty(word, from, to int) bool {
	w := s.words[word]
	return from >= to || w.Over > 0 && !s.columns[w.Column].reaches(from-s.First, to-s.First, w.Shift)
}

// Fill sets out[i] to a word of row from+i.
func (s *Source) Fill(out he.SlotVector, word, from int) {
	Fill(out, s.words[word], s.columns, from-s.First)
}

// Name identifies a word among all queries of the table, or is "" for a formula's.
func (s *Source) Name(word int) string {
	if s.words[word].Column >= s.stored {
		return ""
	}
	return fmt.Sprint(s.words[word])
}

// Fill sets out[i] to a word of row from+i.
func Fill(out he.SlotVector, w words.Word, columns []*Column, from int) {
	if w.Kind == words.Cell {
		columns[w.Column].Cell(out, from, w.Shift, w.Width)
		return
	}
	for i := range out {
		out[i] = 1
		if w.Kind == words.Present && columns[w.Column].Source.Null(from+i) {
			out[i] = 0
		}
	}
}
