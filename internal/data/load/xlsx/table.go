package xlsx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/records"
	"github.com/gopdq/gopdq/internal/data/load/report"
)

// A sheet of one column and fewer rows than this is taken for a cover.
const maxCoverRows = 20

// Read reads the sheet of that name, or else the first visible one
// that is more than a cover. The result is a fork of file. header is as for records.Read.
func Read(ctx context.Context, file *grid.Grid, in io.Reader, name string, header int) (*grid.Grid, error) {
	data, err := io.ReadAll(io.LimitReader(in, file.Limits.Workbook+1))
	if err != nil {
		return nil, err
	}
	limit := min(file.Limits.Workbook, max(file.Limits.Free, file.Limits.Ratio*int64(len(data))))
	if int64(len(data)) > limit {
		return nil, TooLarge(limit)
	}
	book, err := Open(data, limit)
	if err != nil {
		return nil, err
	}
	candidates, err := candidateSheets(book, name)
	if err != nil {
		return nil, err
	}
	file.Report.Fact("format", "Excel workbook")
	var chosen *sheet
	var others []string
	for i, candidate := range candidates {
		s := &sheet{ctx: ctx, grid: file.Fork(grid.FromSheet), Sheet: candidate, limit: limit}
		if err := s.read(book, header); errors.Is(err, grid.ErrEmpty) {
			continue
		} else if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", report.Quote(s.Name), err)
		}
		others = append(others, s.Name)
		if len(s.grid.Columns) > 1 || s.grid.Rows >= maxCoverRows {
			chosen, others = s, append(others, sheetNames(candidates[i+1:])...)
			break
		}
		if chosen == nil {
			chosen = s
		}
	}
	if chosen == nil {
		return nil, grid.ErrEmpty
	}
	others = slices.DeleteFunc(others, func(name string) bool { return name == chosen.Name })
	if len(others) > 0 {
		chosen.grid.Report.Note("the sheet %s was read; --sheet names another: %s", report.Quote(chosen.Name), report.Listed(others, 10))
	}
	return chosen.grid, nil
}

func candidateSheets(book *Workbook, name string) ([]Sheet, error) {
	if name == "" {
		return slices.DeleteFunc(slices.Clone(book.Sheets), func(s Sheet) bool { return s.Hidden }), nil
	}
	i, err := grid.NamedSheet(sheetNames(book.Sheets), name)
	if err != nil {
		return nil, err
	}
	return book.Sheets[i : i+1], nil
}

func sheetNames(sheets []Sheet) (names []string) {
	for _, s := range sheets {
		names = append(names, s.Name)
	}
	return names
}

// sheet turns a worksheet's rows into records. It has a grid of its own, since
// it may turn out to be a cover.
type sheet struct {
	Sheet
	ctx  context.Context
	grid *grid.Grid
	rows *Rows
	row  records.Record
	// bytes counts the cells' text, which may pass the file's size many times
	// over, since cells share their strings.
	bytes, limit int64
	unsaved      report.Tally
}

func (s *sheet) read(book *Workbook, header int) (err error) {
	s.grid.Report.Fact("sheet", "%s", s.Name)
	s.rows, err = book.Rows(s.Sheet)
	if err != nil {
		return err
	}
	if err := records.Read(s.grid, header, s.next); err != nil {
		return err
	}
	s.unsaved.NoteIn(&s.grid.Report, "row", "a formula with no saved result was read as NULL; open the file in a spreadsheet and save it")
	if s.rows.Merged {
		s.grid.Report.Note("the sheet has merged cells; each value counts only in the first of them, and the others are NULL")
	}
	return nil
}

// next returns a row that is valid until the next call, or io.EOF.
func (s *sheet) next() (records.Record, error) {
	line, cells, err := s.rows.Next()
	if err != nil {
		return records.Record{}, err
	}
	s.row = records.Record{Cells: s.row.Cells[:0], Line: line, Storages: s.row.Storages[:0]}
	for _, c := range cells {
		if err := s.put(c); err != nil {
			return records.Record{}, fmt.Errorf("row %d, column %d: %w", line, c.Column, err)
		}
	}
	return s.row, s.ctx.Err()
}

func (s *sheet) put(c Cell) error {
	if c.Unsaved {
		s.unsaved.Add(s.row.Line)
	}
	text := grid.Trim(c.Text)
	s.bytes += int64(len(c.Text))
	switch {
	case s.bytes > s.limit:
		return TooLarge(s.limit)
	case text == "":
		return nil
	case len(text) > grid.MaxCell:
		return grid.ErrCell
	case c.Column > grid.MaxColumns:
		return grid.ErrColumns
	}
	for len(s.row.Cells) < c.Column {
		s.row.Cells, s.row.Storages = append(s.row.Cells, ""), append(s.row.Storages, grid.AsText)
	}
	s.row.Cells[c.Column-1] = text
	if c.Truth {
		s.row.Storages[c.Column-1] = grid.AsTruth
	} else if c.Number {
		s.row.Storages[c.Column-1] = grid.AsNumber
	}
	return nil
}
