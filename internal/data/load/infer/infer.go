// Package infer gives each column of a grid the type that loses nothing of its cells,
// and the traits that say how they compare.
package infer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Hints override the guesses. The zero value guesses everything.
type Hints struct {
	Style numeral.Styles
	Order calendar.Orders
	Nulls []string
	Types map[string]table.Kind // by folded name
}

// column is a grid's column on its way to a type.
type column struct {
	*grid.Column
	Hints
	grid    *grid.Grid
	remarks *report.Remarks
	kind    table.Kind // unless forced, Decimal for any number and Date for any timestamp
	forced  bool       // by --type
	marks   []string   // the missing-value marks among its numbers or dates
	numbers numberSurvey
	dates   dateSurvey
	traits  table.Traits
}

// Table makes a table of a grid, whose cells it frees, and adds to its report. It
// surveys every column before it converts any, since one column's decimal mark may
// settle another's.
func Table(ctx context.Context, name string, g *grid.Grid, h Hints) (*table.Table, error) {
	var said report.Remarks
	raws := slices.Concat(g.Columns, g.Fields)
	columns := make([]*column, len(raws))
	var shown numeral.Styles
	for i, raw := range raws {
		c := &column{Column: raw, Hints: h, grid: g, remarks: &said}
		c.kind, c.forced = h.Types[table.Fold(c.Name)]
		if err := errors.Join(ctx.Err(), c.survey()); err != nil {
			return nil, err
		}
		if c.isNumeric() && c.Role == table.Shown {
			shown |= c.numbers.shown()
		}
		columns[i] = c
	}
	built := make([]*table.Column, len(columns))
	for i, c := range columns {
		var err error
		built[i], err = c.convert(shown)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		c.Release() // so that the grid shrinks as the table grows
	}
	said.AddTo(&g.Report)
	t, err := table.New(name, g.Rows, slices.Clip(built[:len(g.Columns)]))
	if err == nil {
		t.Typed = g.Columns[0].Declared.Type != 0
	}
	if err == nil && len(g.Fields) > 0 {
		t.Fields = built[len(g.Columns):]
	}
	return t, err
}

func (c *column) isNumeric() bool { return c.kind == table.Integer || c.kind == table.Decimal }

func (c *column) note(format string, args ...any) { c.remarks.Add(c.Name, "", format, args...) }

func (c *column) fault(row int, format string, args ...any) error {
	return fmt.Errorf("%s, column %s: %s", c.grid.Place(row), report.Quote(c.Name), fmt.Sprintf(format, args...))
}

// present yields the cells that are not NULL, by the file or by --null.
func (c *column) present() iter.Seq2[int, grid.Cell] {
	if len(c.Nulls) == 0 {
		return c.Cells()
	}
	return func(yield func(int, grid.Cell) bool) {
		for row, cell := range c.Cells() {
			if !slices.Contains(c.Nulls, cell.Text) && !yield(row, cell) {
				return
			}
		}
	}
}

// fill builds the column with add, which reports false for a missing value.
func (c *column) fill(kind table.Kind, add func(b *table.Builder, row int, cell grid.Cell) bool) (*table.Column, error) {
	b, next := table.NewBuilder(c.Name, kind, c.grid.Rows), 0
	if kind == table.Text {
		b.Grow(c.Bytes)
	}
	for row, cell := range c.present() {
		for ; next < row; next++ {
			b.AddNull()
		}
		if add(b, row, cell) {
			next++
		}
	}
	for ; next < c.grid.Rows; next++ {
		b.AddNull()
	}
	return b.Column()
}

// convert builds the column. shown holds the styles that the file's numbers prove.
func (c *column) convert(shown numeral.Styles) (built *table.Column, err error) {
	switch c.kind {
	case table.Text:
		c.marks = nil
		built, err = c.text()
	case table.Date:
		built, err = c.convertDates()
	default:
		built, err = c.convertNumbers(shown)
	}
	if err != nil && c.Role == table.Field && !c.forced {
		// A file is not refused over a field that no query may ever name.
		c.note("read as text, since its dates or numbers can be read in two ways; see --date-order and --decimal")
		c.traits.Like, c.traits.Obstacle = table.LikeCodes, "its cells can be read in two ways"
		if c.kind == table.Date {
			c.traits.Like, c.traits.Unsorted = table.LikeDates, true
		}
		c.kind = table.Text
		return c.convert(shown)
	} else if err != nil {
		return nil, err
	}
	if len(c.marks) > 0 {
		c.note("%s was read as NULL; --type COLUMN=text keeps it", report.Listed(c.marks, 5))
	}
	if c.Declared.Type == grid.Decimals && built.Kind == table.Integer && !c.forced {
		built.Kind = table.Decimal
	}
	c.noteBroken(built)
	if built.Kind == table.Text && c.traits.Collation == "" {
		c.traits.Collation = c.Declared.Collation
	}
	built.Role, built.Traits = c.Role, c.traits
	return built, nil
}
