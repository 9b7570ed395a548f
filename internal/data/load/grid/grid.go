// Package grid holds a table between its file and its types. Every format's reader
// fills a Grid, and package infer makes a table of it.
package grid

import (
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/load/report"
)

// Source is a kind of file, which says how far its text cells may be read as
// something else.
type Source uint8

// The sources.
const (
	FromText     Source = iota // as numbers or dates
	FromSheet                  // as dates, and as numbers that print the same
	FromJSON                   // as dates; as numbers only among numbers
	FromDatabase               // only as dates in ISO form
)

// Grid holds a table's cells as they were written, and how they were found.
type Grid struct {
	Report    report.Report
	Limits    Limits
	Source    Source
	Separator byte // 0 unless the file is delimited text
	Columns   []*Column
	Fields    []*Column // nested in the cells of JSON
	Rows      int
	lines     []lineRun
}

// lineRun starts at each row that is not on the line after the row before it.
type lineRun struct{ row, line int }

// Fork returns an empty grid for one of a file's sheets or tables, whose report
// starts with what this one's holds.
func (g *Grid) Fork(s Source) *Grid {
	return &Grid{Limits: g.Limits, Source: s, Report: report.Report{Facts: slices.Clone(g.Report.Facts), Notes: slices.Clone(g.Report.Notes)}}
}

// Unit is what the file's owner calls a row.
func (g *Grid) Unit() string {
	if g.Source == FromSheet || g.Source == FromDatabase {
		return "row"
	}
	return "line"
}

// AddColumn adds a column at the right. It may have no name.
func (g *Grid) AddColumn(name string) error {
	if len(g.Columns) == MaxColumns {
		return ErrColumns
	}
	g.Columns = append(g.Columns, &Column{Name: strings.Clone(name), position: len(g.Columns) + 1})
	return nil
}

// EndRow ends the row whose cells have been put, which started on that line.
func (g *Grid) EndRow(line int) error {
	if n := len(g.lines); n == 0 || line-g.lines[n-1].line != g.Rows-g.lines[n-1].row {
		g.lines = append(g.lines, lineRun{g.Rows, line})
	}
	g.Rows++
	return g.Limits.checkSize(g.Rows, len(g.Columns))
}

// Place names a row as the file's owner would count it.
func (g *Grid) Place(row int) string {
	run := g.lines[sort.Search(len(g.lines), func(i int) bool { return g.lines[i].row > row })-1]
	return fmt.Sprintf("%s %d", g.Unit(), run.line+row-run.row)
}

// DropBareEdges drops the columns at either side that have no name and no cell,
// which trailing separators and a sheet's margin leave.
func (g *Grid) DropBareEdges() {
	used := func(c *Column) bool { return c.Name != "" || c.Filled > 0 }
	for !used(g.Columns[len(g.Columns)-1]) {
		g.Columns = g.Columns[:len(g.Columns)-1]
	}
	g.Columns = g.Columns[slices.IndexFunc(g.Columns, used):]
}

// Trim removes padding, and the mark that ends a DOS file.
func Trim(s string) string {
	if s == "" || graphic(s[0]) && graphic(s[len(s)-1]) {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == 0x1a })
}

func graphic(b byte) bool { return ' ' < b && b < utf8.RuneSelf }
