package load

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"

	"github.com/gopdq/gopdq/internal/data/table"
)

// column is a rawColumn on its way to a type.
type column struct {
	*rawColumn
	*settings
	grid    *grid
	remarks *remarks
	kind    table.Kind // Decimal for any number, unless forced
	forced  bool
	marks   []string // the missing-value marks among its numbers or dates
	numbers numberSurvey
	dates   dateSurvey
}

// build surveys every column before it converts any, since one column's decimal
// mark may settle another's.
func (l *loader) build(g *grid) (*table.Table, error) {
	var said remarks
	nameColumns(g.columns, &said)
	if err := l.checkTypes(g.columns); err != nil {
		return nil, err
	}
	columns := make([]*column, len(g.columns))
	var shown styles
	for i, raw := range g.columns {
		c := &column{rawColumn: raw, settings: &l.settings, grid: g, remarks: &said}
		c.kind, c.forced = l.types[table.Fold(c.name)]
		if err := errors.Join(l.ctx.Err(), c.survey()); err != nil {
			return nil, err
		}
		if c.isNumeric() {
			shown |= c.numbers.shown()
		}
		columns[i] = c
	}
	built := make([]*table.Column, len(columns))
	for i, c := range columns {
		err := l.ctx.Err()
		if err == nil {
			built[i], err = c.convert(shown)
		}
		if err != nil {
			return nil, err
		}
		c.chunks = nil // so that the grid shrinks as the table grows
	}
	said.addTo(&l.report)
	return table.New(l.name, g.rows, built)
}

// nameColumns names the unnamed after their place, and numbers the repeated.
func nameColumns(columns []*rawColumn, said *remarks) {
	owners := map[string]*rawColumn{}
	for _, c := range slices.Backward(columns) {
		owners[table.Fold(c.name)] = c
	}
	tried := map[string]int{}
	for _, c := range columns {
		base, why := c.name, "numbered, since the name repeats"
		if base == "" {
			base, why = "column"+strconv.Itoa(c.position), "named by place, since the file gives no name"
		} else if owners[table.Fold(base)] == c {
			continue
		}
		key := table.Fold(base)
		for c.name = base; owners[table.Fold(c.name)] != nil; tried[key]++ {
			c.name = base + "_" + strconv.Itoa(tried[key]+2)
		}
		owners[table.Fold(c.name)] = c
		said.add(c.name, "", "%s", why)
	}
}

func (l *loader) checkTypes(columns []*rawColumn) error {
	unknown := maps.Clone(l.types)
	names := make([]string, len(columns))
	for i, c := range columns {
		delete(unknown, table.Fold(c.name))
		names[i] = c.name
	}
	if len(unknown) == 0 {
		return nil
	}
	return badOption("--type", slices.Min(slices.Collect(maps.Keys(unknown))), "no column has that name; the columns are "+listed(names, 20))
}

func (c *column) isNumeric() bool { return c.kind == table.Integer || c.kind == table.Decimal }

func (c *column) note(format string, args ...any) { c.remarks.add(c.name, "", format, args...) }

func (c *column) fault(row int, format string, args ...any) error {
	return fmt.Errorf("%s, column %s: %s", c.grid.place(row), quote(c.name), fmt.Sprintf(format, args...))
}

// present yields the cells that are not NULL, by the file or by --null.
func (c *column) present() iter.Seq2[int, cell] {
	if len(c.nulls) == 0 {
		return c.cells()
	}
	return func(yield func(int, cell) bool) {
		for row, cell := range c.cells() {
			if !slices.Contains(c.nulls, cell.text) && !yield(row, cell) {
				return
			}
		}
	}
}

// fill builds the column with add, which reports false for a missing value.
func (c *column) fill(kind table.Kind, add func(*table.Builder, cell) bool) (*table.Column, error) {
	b, next := table.NewBuilder(c.name, kind, c.grid.rows), 0
	if kind == table.Text {
		b.Grow(c.bytes)
	}
	for row, cell := range c.present() {
		for ; next < row; next++ {
			b.AddNull()
		}
		if add(b, cell) {
			next++
		}
	}
	for ; next < c.grid.rows; next++ {
		b.AddNull()
	}
	return b.Column()
}

// convert builds the column. shown holds the styles that the file's numbers prove.
func (c *column) convert(shown styles) (built *table.Column, err error) {
	switch c.kind {
	case table.Text:
		return c.text()
	case table.Date:
		built, err = c.convertDates()
	default:
		built, err = c.convertNumbers(shown)
	}
	switch {
	case errors.Is(err, table.ErrDigits) && !c.forced:
		c.note("read as text, since %v", err)
		return c.text()
	case errors.Is(err, table.ErrDigits):
		return nil, fmt.Errorf("column %s: %w\nhint: round them, or use --type COLUMN=text", quote(c.name), err)
	case len(c.marks) > 0:
		c.note("%s was read as NULL; --type COLUMN=text keeps it", listed(c.marks, 5))
	}
	return built, err
}

func (c *column) text() (*table.Column, error) {
	return c.fill(table.Text, func(b *table.Builder, cell cell) bool {
		b.AddText(cell.text)
		return true
	})
}
