package match

import (
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/circuit"
	"github.com/gopdq/gopdq/internal/schema"
	"github.com/gopdq/gopdq/internal/shape"
	"github.com/gopdq/gopdq/internal/slots"
	"github.com/gopdq/gopdq/internal/value"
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

// at returns the window's test at an offset, in every lane.
func (c *compiler) at(w *window, offset, lane, stride int) test {
	wire := c.lookup(w.tables, func(f *Feature) bool {
		f.At, f.Lane, f.Stride = f.At+offset, lane, stride
		switch f.Source {
		case Length: // so that neighbouring offsets share the feature
			f.At, f.Value = 0, f.Value+offset
			return f.Value <= w.column.Chars
		case Place:
			return offset <= f.Value
		}
		return f.At < w.column.Chars
	})
	degree := len(w.starts) - 1
	if w.starts[1] == w.starts[2] {
		degree-- // no place is too early
	}
	return test{wire, degree}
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

// like tests the pattern's two ends in one window, and tries each run between
// them at every offset.
func (c *compiler) like(where *shape.Condition) (test, fill) {
	parts, last := where.Parts, len(where.Parts)-1
	var ends *window
	var result test
	switch {
	case last == 0:
		ends = c.newWindow(where.Column, parts[0], 0, parts[0]+1, 0)
	case last == 1 || parts[0]+parts[last] > 0:
		ends = c.newWindow(where.Column, parts[0], parts[last], parts[0]+parts[last], 0)
	}
	if ends != nil {
		result = c.at(ends, 0, 0, 0)
	}
	setMiddle := func(value.Pattern, []int64, bool) {}
	if last > 1 {
		var found circuit.Wire
		if found, setMiddle = c.middle(where); ends != nil {
			found = c.And(found, c.wire(result))
		}
		result = test{wire: found}
	}
	var known gate
	if where.Not {
		known = c.newGate(where.Column)
		result = test{wire: c.Affine(c.wire(result), -1, c.value(known.tables))}
	}
	return result, func(k *shape.Constants, entries []int64) {
		p, possible := k.Pattern, k.Pattern != nil
		if !possible {
			p = make(value.Pattern, len(parts))
		}
		if where.Not {
			known.set(entries, count(!k.Void))
		}
		if last == 0 {
			ends.set(entries, p[0], nil, 0, func(n int) bool { return possible && n == len(p[0]) })
		} else if ends != nil {
			ends.set(entries, p[0], p[last], 0, func(n int) bool { return possible && n >= len(p[0])+len(p[last]) })
		}
		setMiddle(p, entries, possible)
	}
}

// middle is true where the runs between the first and last % stand in order,
// clear of the pattern's two ends.
func (c *compiler) middle(where *shape.Condition) (circuit.Wire, func(value.Pattern, []int64, bool)) {
	parts, last := where.Parts, len(where.Parts)-1
	chars := c.schema.Columns[where.Column].Chars
	lane, stride := 0, chars
	if width := max(2, shape.PadList(c.schema.Rows)); last == 2 && width < 1<<c.logN {
		lanes := min(1<<c.logN/width, shape.PadList(chars))
		lane, stride = width, (chars+lanes-1)/lanes
	}
	windows, lengths := make([]*window, last), make([]int, last)
	found := c.NewTree(c.Or)
	var free []circuit.Wire // free[i]: the earlier runs can all end at or before i
	for r := 1; r < last; r++ {
		windows[r] = c.newWindow(where.Column, parts[r], 0,
			parts[r]+parts[last]*int(count(r == last-1)), parts[0]*int(count(r == 1)))
		c.known = map[Feature]circuit.Wire{}
		starts := make([]circuit.Wire, stride)
		for i := r - 1; i < stride && !c.Full(); i++ {
			if starts[i] = c.wire(c.at(windows[r], i, lane, stride)); r > 1 {
				starts[i] = c.And(starts[i], free[i])
			}
			if r == last-1 {
				found.Push(starts[i])
			}
		}
		if r < last-1 {
			lengths[r] = c.Entries()
			free = c.after(starts, r-1, parts[r])
		}
	}
	if c.Full() || last-2 >= stride {
		found.Push(c.value(c.newTables(nil))) // more runs than characters: 0
	}
	result := found.Root()
	for width := lane; width > 0 && width/lane*stride < chars; width *= 2 {
		result = c.Or(result, c.Rotate(result, slots.Galois(c.logN, width/2, false)))
	}
	return result, func(p value.Pattern, entries []int64, possible bool) {
		for r := 1; r < last; r++ {
			need := len(p[r]) + len(p[last])*int(count(r == last-1))
			windows[r].set(entries, p[r], nil, len(p[0])*int(count(r == 1)), func(n int) bool { return possible && n >= need })
			if r < last-1 && possible {
				entries[lengths[r]+len(p[r])-1] = 1
			}
		}
	}
}

// after returns, for each offset past first, whether a run of secret length up
// to size starts early enough to end there or before. starts begins at first.
func (c *compiler) after(starts []circuit.Wire, first, size int) []circuit.Wire {
	isLength := make([]circuit.Wire, size)
	for i := range isLength {
		isLength[i] = c.Entry()
	}
	free := make([]circuit.Wire, len(starts))
	if c.Full() || first >= len(starts) {
		return free
	}
	// Sklansky's network turns "starts at i" into "starts at i or before".
	by := slices.Clone(starts[first:])
	for span := 1; span < len(by); span *= 2 {
		for i := range by {
			if i&span != 0 {
				by[i] = c.Or(by[i], by[i&^(span-1)-1])
			}
		}
	}
	for i := range by {
		by[i] = c.Unit(by[i])
	}
	for i := 1; i < len(by); i++ {
		earlier := slices.Clone(by[max(0, i-size):i])
		slices.Reverse(earlier)
		free[first+i] = c.Reduce(0, circuit.Term{Wire: c.Product(isLength[:len(earlier)], earlier), Coef: 1})
	}
	return free
}
