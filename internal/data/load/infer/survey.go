package infer

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// sighting is the first cell of some sort.
type sighting struct {
	row  int
	text string
	seen bool
}

func (s *sighting) see(row int, text string) {
	if !s.seen {
		*s = sighting{row, text, true}
	}
}

// survey decides the column's kind, or checks the one that --type gives.
func (c *column) survey() error {
	switch {
	case !c.forced && c.Declared.Type != 0:
		c.kind = c.takeType()
	case !c.forced && c.grid.Source == grid.FromDatabase:
		c.kind = c.inferDeclared()
	case !c.forced:
		c.kind = c.infer()
	case c.kind == table.Date:
		c.surveyDates()
		return c.unfit(c.dates.stray, "a date")
	case c.kind != table.Text:
		c.surveyNumbers()
		return c.unfit(c.numbers.stray, "a number")
	}
	return nil
}

// unfit returns the error for a cell that --type rules out, if one was seen.
func (c *column) unfit(stray sighting, what string) error {
	if !stray.seen {
		return nil
	}
	return c.fault(stray.row, "%s is not %s, which --type asks for\nhint: mend the cell, or read it as NULL with --null", report.Quote(stray.text), what)
}

// infer returns Decimal if every value is a number that loses nothing, Date if every
// value is a date or timestamp, and else Text.
func (c *column) infer() table.Kind {
	c.surveyNumbers()
	if !c.numbers.stray.seen && c.numbers.count > 0 {
		if c.keepsCodes() {
			return table.Text
		}
		return table.Decimal
	}
	c.surveyDates()
	if !c.dates.stray.seen && c.dates.count > 0 {
		return table.Date
	}
	c.surveyText()
	return table.Text
}

// missing reports whether the cell is a missing-value mark, and keeps the mark.
func (c *column) missing(text string) bool {
	if !numeral.IsMissing(text) {
		return false
	}
	if !slices.Contains(c.marks, text) {
		c.marks = append(c.marks, text)
	}
	return true
}
