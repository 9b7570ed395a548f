package index

import (
	"bytes"
	"iter"
	"maps"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

const (
	// longRun is the pages' worth of bytes from which a run gets pages of its own.
	// The directory then gives its exact length, so a lookup need not fetch both its
	// ends, and the pages that stay part empty cost an eighth at most.
	longRun = 8
	// A short run moves to the next page as a whole if that leaves no more than
	// 1/spareShare of this one empty.
	spareShare = 3
)

// cutter cuts sorted rows into pages. Boundary i lies before row i of the order.
type cutter struct {
	codec pages.Codec
	rows
	order    []int32
	capacity int

	// before has the bytes of all entries before each boundary, and shared the
	// leading columns in which the keys on its two sides agree.
	before []int
	shared []uint8
	// opens and closes have, for a boundary at which a run with pages of its own
	// starts or ends, the most leading columns of such a run.
	opens, closes map[int]int

	directory pages.DirectoryWriter
	starts    []int // the boundary at which each page starts, and then the end
}

func newCutter(codec pages.Codec, r rows, order []int32, capacity int) *cutter {
	c := &cutter{
		codec: codec, rows: r, order: order, capacity: capacity,
		before: make([]int, len(order)+1), shared: make([]uint8, len(order)+1), opens: map[int]int{}, closes: map[int]int{},
	}
	for i, row := range order {
		c.before[i+1] = c.before[i] + len(r.entries.at(row))
		if i > 0 {
			c.shared[i] = c.sharedColumns(c.key(i-1), c.key(i))
		}
	}
	least := pages.Least(&codec.Columns[codec.Key[0]])
	for columns := 1; columns <= len(codec.Key); columns++ {
		for from, to := range c.runs(columns) {
			// The rows with NULL stand apart too, since every range starts after them.
			if c.before[to]-c.before[from] > longRun*capacity || from == 0 && columns == 1 && bytes.Compare(c.key(0), least) < 0 {
				c.opens[from], c.closes[to] = columns, columns
			}
		}
	}
	return c
}

func (c *cutter) key(i int) []byte { return c.keys.at(c.order[i]) }

func (c *cutter) sharedColumns(a, b []byte) uint8 {
	same, at := pages.SharedBytes(a, b), 0
	for i := range c.codec.Key {
		at += c.codec.PartBytes(i, a[at:])
		if at > same {
			return uint8(i)
		}
	}
	return uint8(len(c.codec.Key))
}

// prefix returns the part of a row's key that its first columns make.
func (c *cutter) prefix(i, columns int) []byte {
	key, at := c.key(i), 0
	for column := range columns {
		at += c.codec.PartBytes(column, key[at:])
	}
	return key[:at]
}

// runs returns the boundaries of each run of rows that agree in the first columns.
func (c *cutter) runs(columns int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < len(c.order); {
			to := from + 1
			for int(c.shared[to]) >= columns {
				to++
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// cut fills starts and the directory.
func (c *cutter) cut() *cutter {
	forced := slices.Sorted(maps.Keys(c.opens))
	forced = slices.AppendSeq(append(forced, len(c.order)), maps.Keys(c.closes))
	slices.Sort(forced)
	c.starts = []int{0}
	for from := 0; from < len(c.order); {
		for forced[0] <= from {
			forced = forced[1:]
		}
		to := c.pageEnd(from, forced[0])
		c.fence(from, to-from)
		c.starts, from = append(c.starts, to), to
	}
	if len(c.order) > 0 {
		if end := pages.After(c.prefix(len(c.order)-1, len(c.codec.Key))); end != nil {
			c.directory.Stretch(end, 0)
		}
	}
	return c
}

// pageEnd returns the boundary, up to a limit, at which a page ends. Among the last
// few that fit, it takes the one that cuts the fewest runs.
func (c *cutter) pageEnd(from, limit int) int {
	end := from + 1
	for end < limit && c.before[end+1]-c.before[from] <= c.capacity {
		end++
	}
	best := end
	for i := end - 1; end < limit && c.shared[best] > 0 && c.before[i]-c.before[from] >= c.capacity-c.capacity/spareShare; i-- {
		if c.shared[i] < c.shared[best] {
			best = i
		}
	}
	return best
}

// fence adds the page that starts at a boundary to the directory. Its first key is
// cut as short as tells it from the row before. Only around a run with pages of its
// own are the keys exact, with an empty stretch between.
func (c *cutter) fence(i, rows int) {
	if i == 0 {
		c.directory.Stretch(c.prefix(0, len(c.codec.Key)), rows)
		return
	}
	start := c.key(i)[:pages.SharedBytes(c.key(i-1), c.key(i))+1]
	end := start
	if columns := c.closes[i]; columns > 0 {
		end = pages.After(c.prefix(i-1, columns))
	}
	if columns := c.opens[i]; columns > 0 {
		start = c.prefix(i, columns)
	}
	if !bytes.Equal(end, start) {
		c.directory.Stretch(end, 0)
	}
	c.directory.Stretch(start, rows)
}

// spread describes the pages that cut has made.
func (c *cutter) spread() (s schema.Spread) {
	for columns := 1; columns <= len(c.codec.Key); columns++ {
		var runs schema.Runs
		page := 0
		for from, to := range c.runs(columns) {
			for c.starts[page+1] <= from {
				page++
			}
			first := page
			for c.starts[page+1] < to {
				page++
			}
			runs.Pages, runs.Spills = max(runs.Pages, page-first+1), runs.Spills+page-first
			if c.before[to]-c.before[from] <= longRun*c.capacity {
				runs.Loose = max(runs.Loose, page-first+1)
			}
		}
		s.Runs = append(s.Runs, runs)
	}
	for bit := range schema.ReachBits + 1 {
		most, first := 0, 0
		for end, boundary := range c.starts {
			for boundary-c.starts[first] > 1<<bit {
				first++
			}
			most = max(most, end-first)
		}
		s.Reach = append(s.Reach, most)
	}
	return s
}
