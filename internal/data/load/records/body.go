// Package records tells a table's header and rows from the titles, comments and blank
// lines around them, in delimited text and in sheets.
package records

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
)

// body takes the records below a header, in delimited text or a sheet. It says
// of every record that holds something, and is not made a row, that it was skipped.
type body struct {
	*grid.Grid
	header []string // without its trailing empty cells; nil if there is none
	width  int      // cells that a full row has
	fenced bool
	// listsValues says that the table is one column of numbers, dates or addresses,
	// none of which starts as a comment does.
	listsValues bool
	lastLine    int
	lastCell    string // the first of the last row

	short, repeated, remarks, hollow report.Tally
}

// NoHeader says that a table has no line of names.
const NoHeader = -1

// Read finds the header among the records, and puts the rest in the grid.
// header is its line, noHeader, or 0 to look for it.
func Read(g *grid.Grid, header int, next func() (Record, error)) error {
	head, err := ReadHead(next, header)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	b := &body{Grid: g}
	headerLine, headErr := b.takeHeader(WithoutBlanks(head), header)
	if headErr != nil {
		return headErr
	}
	for _, r := range head {
		if r.Line <= headerLine {
			continue
		}
		if err := b.add(r); err != nil {
			return err
		}
	}
	for err == nil {
		var r Record
		r, err = next()
		if err == nil {
			err = b.add(r)
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	b.describe()
	g.DropBareEdges()
	return nil
}

// takeHeader names the columns, and returns the last line that is not the body's.
func (b *body) takeHeader(head []Record, header int) (int, error) {
	at := 0
	switch {
	case header > 0 && (len(head) == 0 || head[0].Line != header):
		return 0, report.BadOption("--header", strconv.Itoa(header), "no row of names starts on that "+b.Unit())
	case len(head) == 0:
		return 0, grid.ErrEmpty
	case header == NoHeader:
		b.Report.Fact("header", "none")
		b.width = len(head[0].Cells)
		return 0, b.addColumns(make([]string, b.width))
	case header == 0:
		at = FindHeader(head)
		if !b.judgeHeader(head, at) {
			b.Report.Fact("header", "none")
			b.width, b.listsValues = 1, true
			return head[at].Line - 1, b.AddColumn("")
		}
	}
	names, below := head[at], head[at+1:]
	b.Report.Fact("header", "%s %d", b.Unit(), names.Line)
	b.header, b.width = names.Cells[:names.Extent()], names.Extent()
	b.fenced = slices.ContainsFunc(head[:at], Record.fence)
	if len(names.Cells) == 1 {
		words, _ := overValues(slices.DeleteFunc(slices.Clone(head[at:]), func(r Record) bool { return r.Line > names.Line && r.Remark() }))
		b.listsValues = words > 0
	}
	last := names.Line
	if len(below) > 0 && below[0].rule() {
		b.Report.Note("%s %d, a rule below the header, was skipped", b.Unit(), below[0].Line)
		last, below = below[0].Line, below[1:]
	}
	if len(below) > 3 && looksLikeUnits(below) {
		b.Report.Note("%s %d looks like units or a second header; it was kept as a row, so remove it if it is none", b.Unit(), below[0].Line)
	}
	return last, b.addColumns(names.Cells)
}

func (b *body) addColumns(names []string) error {
	for _, name := range names {
		if err := b.AddColumn(name); err != nil {
			return err
		}
	}
	return nil
}

// judgeHeader notes any doubt that record at is the header. It returns false if
// that is clearly the first entry of a list.
func (b *body) judgeHeader(head []Record, at int) bool {
	first, unit := head[at], b.Unit()
	role := roleOf(head[at:])
	// A comment that has the shape of a row might be one.
	lost := slices.ContainsFunc(head[:at], func(r Record) bool { return !r.Comment() || len(r.Cells) == len(first.Cells) && !r.fence() })
	switch {
	case role == entry && lost:
		b.Report.Note("%s %d looks like data, so the list was read from there with no header; --header names one", unit, first.Line)
	case role == entry:
		b.Report.Note("%s %d looks like data, so the list was read with no header; --header names one", unit, first.Line)
	case lost:
		b.Report.Note("%s %d was taken as the header, and what stands above it was skipped; --header names another %[1]s, or none", unit, first.Line)
	case role == doubtful:
		b.Report.Note("%s %d was taken as the header, but may be data; if it is, use --header none", unit, first.Line)
	}
	return role != entry
}

// looksLikeUnits reports whether the first row has no number or date, where the
// others have several.
func looksLikeUnits(rows []Record) bool {
	return shapeOf(rows, 0).values == 0 && !slices.ContainsFunc(rows[0].Cells, isYear) &&
		min(shapeOf(rows, 1).values, shapeOf(rows, 2).values, shapeOf(rows, 3).values) > 1 &&
		(rows[0].Cells[0] == "" || isValue(rows[1].Cells[0]))
}

// skips reports whether a record is no row, and keeps count of why.
func (b *body) skips(r Record) bool {
	switch extent := r.Extent(); {
	case r.Null && b.width == 1:
		return false
	case extent == 0 && len(r.Cells) > 1:
		b.hollow.Add(r.Line)
	case extent == 0 || b.fenced && r.fence():
	case extent > 1 && slices.Equal(r.Cells[:extent], b.header) && !slices.ContainsFunc(b.header, isValue):
		b.repeated.Add(r.Line)
	case b.Separator != 0 && r.Remark() && (len(r.Cells) < b.width || extent > len(b.Columns) || b.listsValues):
		b.remarks.Add(r.Line)
	default:
		return false
	}
	return true
}

func (b *body) add(r Record) error {
	if b.skips(r) {
		return nil
	}
	extent := r.Extent()
	switch {
	case b.Separator == 0:
		// A sheet's cells cannot shift, so those beyond the header are new columns.
		if err := b.addColumns(make([]string, max(0, extent-len(b.Columns)))); err != nil {
			return err
		}
	case extent > len(b.Columns):
		return fmt.Errorf("line %d, column %d: the row has %d cells, but the table has %d columns\n"+
			"hint: a cell that holds the separator (%s) needs double quotes; --separator and --header change how the file is read",
			r.Line, len(b.Columns)+1, extent, len(b.Columns), grid.SeparatorName(b.Separator))
	case len(r.Cells) < b.width:
		b.short.Add(r.Line)
	}
	for i, text := range r.Cells[:extent] {
		value := grid.Cell{Text: text}
		if i < len(r.Storages) {
			value.Storage = r.Storages[i]
		}
		b.Columns[i].Put(b.Rows, value)
	}
	b.lastLine, b.lastCell = r.Line, r.Cells[0]
	return b.EndRow(r.Line)
}

var totalLabel = regexp.MustCompile(`(?i)^((grand )?totals?|sum|summe|gesamt|insgesamt|totaal|totale|合計|合计|总计)\s*:?$`)

func (b *body) describe() {
	r, unit := &b.Report, b.Unit()
	b.short.NoteIn(r, unit, fmt.Sprintf("fewer than %d cells; the missing ones are NULL", b.width))
	b.repeated.NoteIn(r, unit, "the header again, which was skipped")
	b.remarks.NoteIn(r, unit, "a comment, which was skipped")
	b.hollow.NoteIn(r, unit, "only empty cells, which were skipped")
	if totalLabel.MatchString(b.lastCell) {
		r.Note("%s %d looks like a row of totals; it was kept, so sums and counts include it", unit, b.lastLine)
	}
}
