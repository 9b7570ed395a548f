package words

import (
	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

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
// and for a sum then the words of its cell. The label of a two-sided group comes last.
func NewLayout(s *schema.Schema, q *shape.Shape, widths Widths) Layout {
	l := Layout{Words: []Word{{Kind: Row}}}
	add := func(c *schema.Column, words []Word) {
		l.Fields = append(l.Fields, Field{c, len(l.Words), len(l.Words) + len(words)})
		l.Words = append(l.Words, words...)
	}
	for _, column := range q.Columns {
		add(&s.Columns[column], widths.OfCell(&s.Columns[column], column))
	}
	for i, total := range q.Totals {
		column, c := total.Of.Column, Describe(s, total.Of)
		if !total.Of.IsColumn() {
			column = len(s.Columns) + i
		}
		words := []Word{{Kind: Present, Column: column}}
		if total.Sum {
			words = append(words, cut(column, c.CellBits, widths.Summand)...)
		}
		add(c, words)
	}
	if label := len(s.Columns) - 1; s.Bins.Labels > 0 {
		add(&s.Columns[label], widths.OfCell(&s.Columns[label], label))
	}
	return l
}

// Count returns the number of words in that layout, without making them.
func Count(s *schema.Schema, q *shape.Shape, widths Widths) int64 {
	pieces := func(bits, width int) int64 { return int64(integer.CeilDiv(bits, width)) }
	count := int64(1 + len(q.Totals))
	for _, column := range q.Columns {
		count += pieces(s.Columns[column].CellBits, widths.of(&s.Columns[column]))
	}
	for _, total := range q.Totals {
		if total.Sum {
			count += pieces(Describe(s, total.Of).CellBits, widths.Summand)
		}
	}
	if label := &s.Columns[len(s.Columns)-1]; s.Bins.Labels > 0 {
		count += pieces(label.CellBits, widths.Text)
	}
	return count
}
