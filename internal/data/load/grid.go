package load

import (
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
	"sort"
	"strings"
)

// typing says how far a format's text cells may be read as something else.
type typing uint8

const (
	typedByContent typing = iota // delimited text and sheets: as numbers or dates
	typedJSON                    // as dates; as numbers only among numbers
	typedSQLite                  // the same, but only dates that print as written
)

// grid holds a table's cells as they were written.
type grid struct {
	limits    limits
	typing    typing
	separator byte   // 0 unless the file is delimited text
	unit      string // "line" or "row"
	columns   []*rawColumn
	rows      int
	lines     []lineRun
}

// lineRun starts at each row that is not on the line after the row before it.
type lineRun struct{ row, line int }

func (l *loader) newGrid(t typing, unit string) *grid {
	return &grid{limits: l.limits, typing: t, unit: unit}
}

func (g *grid) addColumn(name string) error {
	if len(g.columns) == maxColumns {
		return errColumns
	}
	g.columns = append(g.columns, &rawColumn{name: strings.Clone(name), position: len(g.columns) + 1})
	return nil
}

func (g *grid) endRow(line int) error {
	if n := len(g.lines); n == 0 || line-g.lines[n-1].line != g.rows-g.lines[n-1].row {
		g.lines = append(g.lines, lineRun{g.rows, line})
	}
	g.rows++
	return g.limits.checkSize(g.rows, len(g.columns))
}

// place names a row as the file's owner would count it.
func (g *grid) place(row int) string {
	run := g.lines[sort.Search(len(g.lines), func(i int) bool { return g.lines[i].row > row })-1]
	return fmt.Sprintf("%s %d", g.unit, run.line+row-run.row)
}

// dropBareEdges drops the columns at either side that have no name and no cell,
// which trailing separators and a sheet's margin leave.
func (g *grid) dropBareEdges() {
	used := func(c *rawColumn) bool { return c.name != "" || c.filled > 0 }
	for !used(g.columns[len(g.columns)-1]) {
		g.columns = g.columns[:len(g.columns)-1]
	}
	g.columns = g.columns[slices.IndexFunc(g.columns, used):]
}

// rawColumn packs its cells in chunks that are never copied. A cell is a varint
// of 4*length + its sort, then its text; a run of NULLs is a varint alone.
type rawColumn struct {
	name     string
	position int // in the file, from 1
	chunks   []string
	open     strings.Builder
	rows     int // up to the last cell that is not NULL
	filled   int // cells that are not NULL
	numbers  int // of those, how many the file stores as numbers
	bytes    int
}

const (
	textSort = iota
	numberSort
	nullSort
)

// cell is one that is not NULL.
type cell struct {
	text   string
	number bool // the file stores it as a number, so its spelling is the plain one
}

// put sets a row below those set so far. An empty cell stays NULL.
func (c *rawColumn) put(row int, text string, number bool) {
	if text != "" {
		c.putExact(row, text, number)
	}
}

func (c *rawColumn) putExact(row int, text string, number bool) {
	if need := len(text) + 2*binary.MaxVarintLen32; c.open.Cap()-c.open.Len() < need {
		size := min(2*c.open.Cap(), 1<<20)
		c.seal()
		c.open.Grow(max(size, need, 256))
	}
	if row > c.rows {
		c.writeHead(row-c.rows, nullSort)
	}
	if number {
		c.writeHead(len(text), numberSort)
		c.numbers++
	} else {
		c.writeHead(len(text), textSort)
	}
	c.open.WriteString(text)
	c.rows, c.filled, c.bytes = row+1, c.filled+1, c.bytes+len(text)
}

func (c *rawColumn) writeHead(length, sort int) {
	head := length<<2 | sort
	for ; head >= 0x80; head >>= 7 {
		c.open.WriteByte(byte(head) | 0x80)
	}
	c.open.WriteByte(byte(head))
}

func (c *rawColumn) seal() {
	if c.open.Len() > 0 {
		c.chunks = append(c.chunks, c.open.String())
		c.open.Reset()
	}
}

// cells yields the cells that are not NULL, with their rows.
func (c *rawColumn) cells() iter.Seq2[int, cell] {
	c.seal()
	return func(yield func(int, cell) bool) {
		row := 0
		for _, chunk := range c.chunks {
			for at := 0; at < len(chunk); {
				head := 0
				for shift, more := 0, true; more; shift, at = shift+7, at+1 {
					head, more = head|int(chunk[at]&0x7f)<<shift, chunk[at] >= 0x80
				}
				if head&3 == nullSort {
					row += head >> 2
					continue
				}
				if !yield(row, cell{chunk[at : at+head>>2], head&3 == numberSort}) {
					return
				}
				row, at = row+1, at+head>>2
			}
		}
	}
}
