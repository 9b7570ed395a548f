package match

import (
	"math/bits"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Guard asks whether a block of rows has a cell of that many characters or more.
type Guard struct{ Column, Chars int }

// search tries a run at each offset of a column, and joins the verdicts.
//
// Most cells are far shorter than the longest, so the late offsets concern few rows.
// With the rows in order of length, those stand at the start of the first block. They
// are tried apart from the others, in lanes, and other blocks skip what they cannot meet.
type search struct {
	*compiler
	// The run has least characters or more, and so starts at one of offsets.
	column, least, offsets int
	// sorted says that the rows stand in order of this column's length. Only the first
	// column that a condition searches can have that.
	sorted bool
	// needs has, for each guarded wire, the length of the shortest cell that can make it 1.
	needs map[circuit.Wire]int
	// firstLane, if not nil, is 1 in the rows that are tried apart.
	firstLane *tables
}

func (c *compiler) newSearch(column, least int) *search {
	described := &c.schema.Columns[column]
	if c.sortable && c.matcher.Sorted == nil && described.Beyond != nil {
		c.matcher.Sorted = &column
	}
	return &search{
		compiler: c, column: column, least: least, offsets: max(1, described.Chars+1-least),
		sorted: c.matcher.Sorted != nil && *c.matcher.Sorted == column, needs: map[circuit.Wire]int{},
	}
}

// guard notes that a wire is 0 in the rows whose cell has fewer characters.
func (s *search) guard(w circuit.Wire, chars int) circuit.Wire {
	if s.sorted {
		s.needs[w], s.matcher.Guards = chars, append(s.matcher.Guards, Guard{s.column, chars})
		s.Guard(w, len(s.matcher.Guards))
	}
	return w
}

func (s *search) or(x, y circuit.Wire) circuit.Wire {
	return s.guard(s.Or(x, y), min(s.needs[x], s.needs[y]))
}

// anywhere is true in the rows where the window holds at some offset.
func (s *search) anywhere(w *window) circuit.Wire {
	early, long := s.cut()
	found := s.inLanes(w, 0, early, s.schema.Rows)
	if early == s.offsets {
		return found
	}
	// The other lanes of late lie over other rows, so it counts in the first alone. The result
	// is found OR (late AND first), as found + late·open with open = first·(1 - found).
	late := s.inLanes(w, early, s.offsets, long)
	s.firstLane = s.newTables([]Feature{{Source: Place, Lane: long, Stride: 1}})
	first := s.value(s.firstLane)
	open := s.Reduce(0, circuit.Term{Wire: s.Product([]circuit.Wire{first}, []circuit.Wire{found}), Coef: -1}, circuit.Term{Wire: first, Coef: 1})
	more := s.guard(s.Product([]circuit.Wire{late}, []circuit.Wire{open}), early+s.least)
	return s.Reduce(0, circuit.Term{Wire: more, Coef: 1}, circuit.Term{Wire: found, Coef: 1})
}

func (s *search) set(entries []int64) {
	if s.firstLane != nil {
		s.firstLane.set(entries, 0, func(class int) int64 { return int64(class) })
	}
}

// cut returns the offset from which only the long first rows are tried, where that
// saves a fifth of the tests or more. Otherwise it is past the last.
func (s *search) cut() (early, long int) {
	tests := func(offsets, rows int) int { return (offsets + s.lanes(offsets, rows) - 1) / s.lanes(offsets, rows) }
	early, best := s.offsets, tests(s.offsets, s.schema.Rows)*4/5
	for k, chars := range s.schema.Columns[s.column].Beyond {
		at := max(1, chars+1-s.least)
		if !s.sorted || k == 0 || k >= s.logN || at >= s.offsets {
			continue
		}
		if total := tests(at, s.schema.Rows) + tests(s.offsets-at, 1<<k); total < best {
			early, long, best = at, 1<<k, total
		}
	}
	return early, long
}

// lanes returns in how many a ciphertext tries that many offsets of its first rows.
func (s *search) lanes(offsets, rows int) int {
	return max(1, min(1<<s.logN/max(2, shape.PadList(rows)), shape.PadList(offsets)))
}

// inLanes is true, in that many first rows, where the window holds at an offset from first
// to end. Rows that fill only part of a ciphertext stand in it several times, and each
// lane tries another stretch of offsets. Rotations then join the lanes.
func (s *search) inLanes(w *window, first, end, rows int) circuit.Wire {
	lanes := s.lanes(end-first, rows)
	lane, stride := 1<<s.logN/lanes, integer.CeilDiv(end-first, lanes)
	if !s.Revised { // protocol 1 packs the lanes together, and a Split needs them spread evenly
		lane = min(lane, max(2, shape.PadList(rows)))
	}
	found := s.NewTree(s.or)
	if s.Reserve(circuit.NodeSize * stride) { // each offset gets a lookup
		s.sweep(w, first, first+stride, lane%(1<<s.logN), stride, func(i int, t test) { found.Push(s.guard(s.wire(t), i+s.least)) })
	}
	if s.Full() {
		return w.base // the circuit will be refused
	}
	result := found.Root()
	for j := range bits.Len(uint(lanes - 1)) {
		var moved circuit.Wire
		if s.Revised {
			moved = s.Split(result, s.logN, j)
		} else {
			moved = s.Rotate(result, slots.Galois(s.logN, lane<<j/2, false))
		}
		result = s.or(result, s.guard(moved, s.needs[result]))
	}
	return result
}
