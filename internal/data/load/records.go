package load

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
)

// body takes the records below a header, in delimited text or a sheet.
type body struct {
	*grid
	header   []string // without its trailing empty cells; nil if there is none
	width    int      // cells that a full row has
	fenced   bool
	short    tally
	repeated tally
	lastLine int
	lastCell string // the first of the last row
}

// readRecords finds the header among the records, and puts the rest in the grid.
func (l *loader) readRecords(g *grid, next func() (record, error)) error {
	head, err := readHead(next, l.header)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	b := &body{grid: g}
	head, headErr := l.takeHeader(b, head)
	if headErr != nil {
		return headErr
	}
	for _, r := range head {
		if err := b.add(r); err != nil {
			return err
		}
	}
	for err == nil {
		var r record
		if r, err = next(); err == nil {
			err = b.add(r)
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	b.describe(&l.report)
	g.dropBareEdges()
	return nil
}

// takeHeader names the columns, and returns the records below the header.
func (l *loader) takeHeader(b *body, head []record) ([]record, error) {
	at := 0
	switch {
	case l.header > 0 && (len(head) == 0 || head[0].line != l.header):
		return nil, badOption("--header", strconv.Itoa(l.header), "no row of names starts on that "+b.unit)
	case len(head) == 0:
		return nil, errEmpty
	case l.header == noHeader:
		l.report.fact("header", "none")
		b.width = head[0].extent()
		return head, nil
	case l.header == 0:
		at = findHeader(head)
		l.noteHeader(b.unit, head, at)
	}
	names := head[at]
	l.report.fact("header", "%s %d", b.unit, names.line)
	b.header, b.width, b.fenced = names.cells[:names.extent()], names.extent(), slices.ContainsFunc(head[:at], record.fence)
	for _, name := range names.cells {
		if err := b.addColumn(name); err != nil {
			return nil, err
		}
	}
	if head = head[at+1:]; len(head) > 0 && head[0].rule() {
		l.report.note("%s %d, a rule below the header, was skipped", b.unit, head[0].line)
		head = head[1:]
	}
	if len(head) > 3 && looksLikeUnits(head) {
		l.report.note("%s %d looks like units or a second header; it was kept as a row, so remove it if it is none", b.unit, head[0].line)
	}
	return head, nil
}

// looksLikeUnits reports whether the first row has no number or date, where the
// others have several.
func looksLikeUnits(rows []record) bool {
	return shapeOf(rows, 0).values == 0 && !slices.ContainsFunc(rows[0].cells, isYear) &&
		min(shapeOf(rows, 1).values, shapeOf(rows, 2).values, shapeOf(rows, 3).values) > 1 &&
		(rows[0].cells[0] == "" || isValue(rows[1].cells[0]))
}

func (l *loader) noteHeader(unit string, head []record, at int) {
	line := head[at].line
	if slices.ContainsFunc(head[:at], func(r record) bool { return !r.comment() }) {
		l.report.note("%s %d was taken as the header, and what stands above it was skipped; --header names another %[1]s", unit, line)
	} else if words, values := overValues(head[at:]); words == 0 && values > 0 {
		l.report.note("%s %d was taken as the header, but looks like data; if it is, use --header none", unit, line)
	}
}

func (b *body) add(r record) error {
	extent := r.extent()
	switch {
	case extent == 0 || b.fenced && r.fence():
		return nil
	case extent > 1 && slices.Equal(r.cells[:extent], b.header) && !slices.ContainsFunc(b.header, isValue):
		b.repeated.add(r.line)
		return nil
	case extent > len(b.columns) && b.separator != 0 && (b.header != nil || b.rows > 0):
		return fmt.Errorf("line %d, column %d: the row has %d cells, but the table has %d columns\n"+
			"hint: a cell that holds the separator (%s) needs double quotes; --separator and --header change how the file is read",
			r.line, len(b.columns)+1, extent, len(b.columns), separatorName(b.separator))
	case len(r.cells) < b.width && b.separator != 0:
		b.short.add(r.line)
	}
	// A sheet's cells cannot shift, so those beyond the header are new columns.
	for len(b.columns) < extent || b.header == nil && b.rows == 0 && len(b.columns) < len(r.cells) {
		if err := b.addColumn(""); err != nil {
			return err
		}
	}
	for i, cell := range r.cells[:extent] {
		b.columns[i].put(b.rows, cell, i < len(r.numbers) && r.numbers[i])
	}
	b.lastLine, b.lastCell = r.line, r.cells[0]
	return b.endRow(r.line)
}

var totalLabel = regexp.MustCompile(`(?i)^((grand )?totals?|sum|summe|gesamt|insgesamt|totaal|totale|合計|合计|总计)\s*:?$`)

func (b *body) describe(r *Report) {
	if b.short.count > 0 {
		r.note("%s: fewer than %d cells; the missing ones are NULL", b.short.in(b.unit), b.width)
	}
	if b.repeated.count > 0 {
		r.note("%s: the header again, which was skipped", b.repeated.in(b.unit))
	}
	if totalLabel.MatchString(b.lastCell) {
		r.note("%s %d looks like a row of totals; it was kept, so sums and counts include it", b.unit, b.lastLine)
	}
}
