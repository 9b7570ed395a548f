package load

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
)

// sighting is the first cell of some sort. Its text is empty if there is none.
type sighting struct {
	row  int
	text string
}

func (s *sighting) see(row int, text string) {
	if s.text == "" {
		*s = sighting{row, text}
	}
}

func (s sighting) seen() bool { return s.text != "" }

// survey decides the column's kind, or checks the one that --type gives.
func (c *column) survey() error {
	var err error
	switch {
	case !c.forced:
		if c.kind = c.infer(); c.kind == table.Text {
			c.explainText()
		}
	case c.kind == table.Date:
		if stray := c.surveyDates(); stray.seen() {
			err = c.unfit(stray, "a date")
		}
	case c.kind != table.Text:
		if stray := c.surveyNumbers(); stray.seen() {
			err = c.unfit(stray, "a number")
		}
	}
	return err
}

func (c *column) unfit(stray sighting, what string) error {
	return c.fault(stray.row, "%s is not %s, which --type asks for\nhint: mend the cell, or read it as NULL with --null", quote(stray.text), what)
}

func (c *column) infer() table.Kind {
	if !c.surveyNumbers().seen() && c.numbers.count > 0 {
		switch {
		case c.numbers.codes():
		case c.grid.typing != typedByContent && c.rawColumn.numbers == 0:
			c.note("the file stores these numbers as text, and so they stay; --type COLUMN=decimal converts them")
		default:
			return table.Decimal
		}
		return table.Text
	}
	if !c.surveyDates().seen() && c.dates.count > 0 {
		return table.Date
	}
	return table.Text
}

// missing reports whether the cell is a missing-value mark, and keeps the mark.
func (c *column) missing(text string) bool {
	if !isMissing(text) {
		return false
	}
	if !slices.Contains(c.marks, text) {
		c.marks = append(c.marks, text)
	}
	return true
}

// explainText notes a column that is text though most of it is numbers or dates,
// since it then compares and sorts as text.
func (c *column) explainText() {
	var values, amounts, strays int
	var amount, stray sighting
	for row, cell := range c.present() {
		switch n := readNumber(cell.text); {
		case n.styles != 0 && n.padded:
			return // codes
		case n.styles != 0 || readDate(cell.text).orders != 0:
			values++
		case isMissing(cell.text):
		case readNumber(undress(cell.text)).styles != 0:
			amounts++
			amount.see(row, cell.text)
		default:
			stray.see(row, cell.text)
			if strays++; strays > max(2, c.filled/20) {
				return
			}
		}
	}
	switch {
	case strays > 0 && values+amounts >= 2*strays:
		c.note("read as text, since %s holds %s; if that means no value, name it with --null", c.grid.place(stray.row), quote(stray.text))
	case strays == 0 && amounts > 0:
		c.note("read as text, since %s holds %s; --type COLUMN=decimal reads such amounts as numbers", c.grid.place(amount.row), quote(amount.text))
	case strays == 0 && values > 0 && c.numbers.stray.seen() && c.dates.stray.seen() && c.grid.typing != typedSQLite:
		odd := c.numbers.stray
		if c.dates.stray.row > odd.row {
			odd = c.dates.stray
		}
		c.note("read as text, since %s holds %s, which is not written like the rest; see --decimal and --date-order", c.grid.place(odd.row), quote(odd.text))
	}
}
