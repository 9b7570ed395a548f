package match

import (
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
)

// window counts the ways in which the text at one place fails a pattern's run:
// each differing digit of a character, too few characters left, and a start
// that is too early. A wildcard, like padding, has tables of zeros.
type window struct {
	*tables
	column      *schema.Column
	front, back [][]digit // by character, from the place on and from the text's end
	lengths     int       // the lengths below this have a class of their own
}

func (c *compiler) newWindow(column, front, back, lengths, places int) *window {
	w := &window{column: &c.schema.Columns[column]}
	w.lengths = min(lengths, w.column.Chars+1)
	sizes, early := []Feature{{Source: Short, Column: column, Value: 1}}, []Feature{}
	for length := range w.lengths {
		sizes = append(sizes, Feature{Source: Length, Column: column, Value: length})
	}
	for place := range min(places, w.column.Chars) {
		early = append(early, Feature{Source: Place, Value: place})
	}
	each := [][]Feature{sizes, early}
	chars := func(source Source, n int) (out [][]digit) {
		for at := range min(n, w.column.Chars) {
			out = append(out, c.digits(Feature{Source: source, Column: column, At: at}, w.column.CharBits))
			each = append(each, features(out[at])...)
		}
		return out
	}
	w.front, w.back = chars(Char, front), chars(CharBack, back)
	w.tables = c.newTables(each...)
	return w
}

// sweepChunk is how many entries of a long window are in memory at a time.
const sweepChunk = 128

// sweep hands over the window's test at each offset from first to end, in every
// lane. A window with more entries than offsets goes over them piece by piece,
// since its partial sums then take less memory than all its entries.
func (c *compiler) sweep(w *window, first, end, lane, stride int, each func(offset int, t test)) {
	degree, piece := len(w.starts)-1, len(w.entries)
	if w.starts[1] == w.starts[2] {
		degree-- // no place is too early
	}
	if piece > max(2*sweepChunk, end-first) {
		piece = sweepChunk
	}
	sums := make([]circuit.Wire, max(0, end-first))
	for from := 0; from < len(w.entries); from += piece {
		c.known = map[Feature]circuit.Wire{}
		for offset := first; offset < end && !c.Full(); offset++ {
			var entries, features []circuit.Wire
			for i := from; i < min(from+piece, len(w.entries)); i++ {
				if f, occurs := w.move(w.features[i], offset); occurs {
					f.Lane, f.Stride = lane, stride
					entries, features = append(entries, w.entries[i]), append(features, c.feature(f))
				}
			}
			sum := &sums[offset-first]
			if from == 0 {
				*sum = c.Lookup(entries, features, w.base)
			} else if len(entries) > 0 {
				*sum = c.Add(*sum, c.Lookup(entries, features))
			}
			if from+piece >= len(w.entries) {
				each(offset, test{*sum, degree})
			}
		}
	}
}

// move returns a feature at an offset, and whether any row can have it there.
func (w *window) move(f Feature, offset int) (moved Feature, occurs bool) {
	f.At += offset
	switch f.Source {
	case Length: // so that neighbouring offsets share the feature
		f.At, f.Value = 0, f.Value+offset
		return f, f.Value <= w.column.Chars
	case Place:
		return f, offset <= f.Value
	}
	return f, f.At < w.column.Chars
}

// set asks for the runs front and back, a start at from or later, and a number
// of characters left that fits. No text does where fits is never true.
func (w *window) set(entries []int64, front, back []rune, from int, fits func(length int) bool) {
	w.tables.set(entries, 0, func(class int) int64 {
		length := class - 2
		if class == 0 {
			length = w.lengths
		}
		return count(length < 0 || !fits(length))
	})
	w.tables.set(entries, 1, func(class int) int64 { return count(class > 0 && class-1 < from) })
	back = slices.Clone(back)
	slices.Reverse(back)
	table := 2
	for side, chars := range [][][]digit{w.front, w.back} {
		run := [][]rune{front, back}[side]
		for i, digits := range chars {
			if i < len(run) && run[i] != value.Any {
				var key *big.Int
				if code, ok := w.column.CharCode(run[i]); ok {
					key = big.NewInt(int64(code))
				}
				setMismatches(entries, w.tables, table, digits, key)
			}
			table += len(digits)
		}
	}
}
