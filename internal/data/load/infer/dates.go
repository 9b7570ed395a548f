package infer

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// dateSurvey is what a column's cells show, read as dates or timestamps.
type dateSurvey struct {
	count     int
	orders    calendar.Orders // that fit every cell
	stray     sighting        // is no date
	narrowed  sighting        // last ruled out an order
	contrary  sighting        // fits none of the orders left
	twofold   sighting        // differs with the day or the month first
	shortYear sighting
	offset    sighting // is not in UTC
	local     sighting // names no zone
	ordered   bool     // some cell needs an order
	form      isoForm
	timed     bool // some cell must keep its time of day
}

func (c *column) date(text string) calendar.Reading {
	switch {
	case c.forced:
		if r := calendar.Read(calendar.SpellOut(grid.Trim(text))); !r.Timed {
			return r
		}
	case c.grid.Source != grid.FromDatabase:
		return calendar.Read(text)
	case len(text) >= len(time.DateOnly) && text[4] == '-' && text[7] == '-':
		// A database's text is kept as stored, and only SQLite's own forms count.
		r := calendar.Read(text)
		r.Timed = r.Timed || len(text) > len(time.DateOnly)
		return r
	}
	return calendar.Reading{}
}

// surveyDates stops at the first cell that is neither a date nor missing.
func (c *column) surveyDates() {
	s := &c.dates
	s.orders, c.marks = cmp.Or(c.Order, calendar.AllOrders), nil
	for row, cell := range c.present() {
		switch d := c.date(cell.Text); {
		case d.Orders != 0:
			s.add(row, cell.Text, d)
		case c.grid.Source == grid.FromDatabase && !c.forced, !c.missing(cell.Text):
			s.stray.see(row, cell.Text)
			return
		}
	}
}

func (s *dateSurvey) add(row int, text string, d calendar.Reading) {
	s.count++
	s.ordered = s.ordered || !d.Fixed
	s.timed = s.timed || d.Timed
	s.form.add(text, d.Offset)
	if left := s.orders & d.Orders; left == 0 {
		s.contrary.see(row, text)
	} else if left != s.orders {
		s.orders, s.narrowed = left, sighting{row, text, true}
	}
	if d.Twofold() {
		s.twofold.see(row, text)
	}
	if d.ShortYear {
		s.shortYear.see(row, text)
	}
	if d.Offset != 0 {
		s.offset.see(row, text)
	}
	if !d.Zoned {
		s.local.see(row, text)
	}
}

// isoForm finds out whether dates and timestamps sort as they are written: all in
// ISO form, with one zone and one mark before the time.
type isoForm struct {
	unsorted bool
	mark     byte // 0 until a cell has a time
	offset   time.Duration
}

func (f *isoForm) add(text string, offset time.Duration) {
	const mark, colon = len(time.DateOnly), len("2006-01-02 15")
	sorted := len(text) >= mark && text[4] == '-' && text[7] == '-'
	if sorted && len(text) > mark {
		if f.mark == 0 {
			f.mark, f.offset = text[mark], offset
		}
		sorted = len(text) > colon && text[colon] == ':' && text[mark] == f.mark && offset == f.offset && !halfDay(text)
	}
	f.unsorted = f.unsorted || !sorted
}

func halfDay(text string) bool {
	return slices.ContainsFunc([]string{"AM", "PM", "am", "pm"}, func(half string) bool { return strings.Contains(text, half) })
}

// chooseOrder returns the column's order, or the cell that leaves it open and why.
func (c *column) chooseOrder() (calendar.Orders, sighting, error) {
	const asText = "--type COLUMN=text keeps the cells as written"
	const both = calendar.DayFirst | calendar.MonthFirst
	switch s := c.dates; {
	case s.contrary.seen && c.Order != 0:
		return 0, s.contrary, c.fault(s.contrary.row, "%s is not a date in the order %v\nhint: mend the cell or change --date-order; %s", report.Quote(s.contrary.text), c.Order, asText)
	case s.contrary.seen:
		return 0, s.contrary, c.fault(s.contrary.row, "the date %s is not in the same order as %s on %s\nhint: mend one of them; %s",
			report.Quote(s.contrary.text), report.Quote(s.narrowed.text), c.grid.Place(s.narrowed.row), asText)
	case s.orders&both == both && s.twofold.seen:
		return 0, s.twofold, c.fault(s.twofold.row, "%s may have the day or the month first, and no date in the column shows which\nhint: use --date-order dmy or --date-order mdy; %s", report.Quote(s.twofold.text), asText)
	default:
		return s.orders.First(), sighting{}, nil
	}
}

// convertDates builds a column of dates, or one of timestamps. Those stay text, so
// that they print as they are written, and compare as instants.
func (c *column) convertDates() (*table.Column, error) {
	order, unclear, err := c.chooseOrder()
	if err != nil && c.dates.timed {
		// As text they print and match as they should, and only ordering is refused.
		c.note("read as text, since %s, and the column does not show one order of day and month; see --date-order", c.holds(unclear))
		c.standsIn(table.LikeDates, unclear)
		c.traits.Unsorted = true
		c.marks = nil
		return c.text()
	} else if err != nil {
		return nil, err
	}
	c.describeDates(order)
	kind := table.Date
	if c.dates.timed {
		kind, c.traits.Zoned, c.traits.Unsorted = table.Text, c.dates.offset.seen, c.dates.form.unsorted
		c.collate(table.Instant, "instants")
	}
	return c.fill(kind, func(b *table.Builder, _ int, cell grid.Cell) bool {
		if kind == table.Text && (len(c.marks) == 0 || c.date(cell.Text).Orders != 0) {
			b.AddText(cell.Text)
			return true
		}
		d := c.date(cell.Text)
		if d.Orders != 0 {
			b.AddDate(d.Days(order))
		}
		return d.Orders != 0
	})
}

func (c *column) describeDates(order calendar.Orders) {
	s := c.dates
	if s.ordered {
		c.remarks.Add(c.Name, "date order", "%v", order)
	}
	// Dates such as 01/01/2024 alone fit two orders, and so prove neither.
	if c.Order != 0 || s.ordered && (s.orders&calendar.DayFirst == 0 || s.orders&calendar.MonthFirst == 0 || s.shortYear.seen) {
		c.traits.DateOrder = order
	}
	if s.shortYear.seen {
		day := table.DateOf(calendar.Read(strings.TrimSpace(s.shortYear.text)).Days(order))
		c.note("%s was read as %s, with two-digit years from %d to %d; see --date-order and --type COLUMN=text",
			report.Quote(s.shortYear.text), day.Format(time.DateOnly), calendar.FirstShortYear, calendar.FirstShortYear+99)
	}
	if s.offset.seen && s.local.seen {
		c.note("%s, which names no time zone as other cells do, and was taken to be in UTC", c.holds(s.local))
	}
}
