package match

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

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
		c.sweep(ends, 0, 1, 0, 0, func(_ int, t test) { result = t })
	}
	setMiddle := func(value.Pattern, []int64, bool) {}
	if last > 1 {
		var found circuit.Wire
		found, setMiddle = c.middle(where)
		if ends != nil {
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
	s := c.newSearch(where.Column, shape.LeastPart(parts[last-1]))
	windows, lengths := make([]*window, last), make([]int, last)
	open := func(r int) *window {
		windows[r] = c.newWindow(where.Column, parts[r], 0,
			parts[r]+parts[last]*int(count(r == last-1)), parts[0]*int(count(r == 1)))
		return windows[r]
	}
	set := func(p value.Pattern, entries []int64, possible bool) {
		for r := 1; r < last; r++ {
			need := len(p[r]) + len(p[last])*int(count(r == last-1))
			windows[r].set(entries, p[r], nil, len(p[0])*int(count(r == 1)), func(n int) bool { return possible && n >= need })
			if r < last-1 && possible {
				entries[lengths[r]+len(p[r])-1] = 1
			}
		}
		s.set(entries)
	}
	if last == 2 {
		return s.anywhere(open(1)), set
	}
	offsets := s.offsets
	if !c.Reserve(circuit.NodeSize * (offsets - last)) { // each offset gets a lookup
		offsets = 0 // the circuit will be refused
	}
	found := c.NewTree(s.or)
	var free []circuit.Wire // free[i]: the earlier runs can all end at or before i
	for r := 1; r < last; r++ {
		starts := make([]circuit.Wire, offsets)
		c.sweep(open(r), r-1, offsets, 0, offsets, func(i int, t test) {
			starts[i] = c.wire(t)
			if r > 1 {
				starts[i] = c.And(starts[i], free[i])
			}
			if r == last-1 {
				found.Push(s.guard(starts[i], i+s.least))
			}
		})
		if r < last-1 {
			lengths[r] = c.Entries()
			free = c.after(starts, r-1, parts[r])
		}
	}
	if c.Full() || last-2 >= offsets {
		found.Push(c.value(c.newTables(nil))) // more runs than characters: 0
	}
	return found.Root(), set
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
	for span := 1; span < len(by) && !c.Full(); span *= 2 {
		for i := range by {
			if i&span != 0 {
				by[i] = c.Or(by[i], by[i&^(span-1)-1])
			}
		}
	}
	for i := range by {
		by[i] = c.Unit(by[i])
	}
	for i := 1; i < len(by) && !c.Full(); i++ {
		earlier := slices.Clone(by[max(0, i-size):i])
		slices.Reverse(earlier)
		free[first+i] = c.Reduce(0, circuit.Term{Wire: c.Product(isLength[:len(earlier)], earlier), Coef: 1})
	}
	return free
}
