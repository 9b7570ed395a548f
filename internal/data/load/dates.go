package load

import (
	"cmp"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
)

// dateSurvey is what a column's cells show, read as dates.
type dateSurvey struct {
	count     int
	orders    orders   // that fit every cell
	stray     sighting // is no date
	narrowed  sighting // last ruled out an order
	contrary  sighting // fits none of the orders left
	twofold   sighting // differs with the day or the month first
	shortYear sighting
	ordered   bool // some cell needs an order
}

func (c *column) date(cell cell) calendar {
	if c.forced {
		return readDate(spellOutDate(trim(cell.text)))
	}
	if c.grid.typing == typedSQLite {
		if _, err := time.Parse(time.DateOnly, cell.text); err != nil {
			return calendar{}
		}
	}
	return readDate(cell.text)
}

// surveyDates returns the first cell that is neither a date nor missing.
func (c *column) surveyDates() sighting {
	s := &c.dates
	s.orders, c.marks = cmp.Or(c.order, allOrders), nil
	for row, cell := range c.present() {
		d := c.date(cell)
		if d.orders == 0 {
			if (c.forced || c.grid.typing != typedSQLite) && c.missing(cell.text) {
				continue
			}
			s.stray.see(row, cell.text)
			break
		}
		s.count, s.ordered = s.count+1, s.ordered || !d.fixed
		if left := s.orders & d.orders; left == 0 {
			s.contrary.see(row, cell.text)
		} else if left != s.orders {
			s.orders, s.narrowed = left, sighting{row, cell.text}
		}
		if d.in(dayFirst) != d.in(monthFirst) {
			s.twofold.see(row, cell.text)
		}
		if d.shortYear {
			s.shortYear.see(row, cell.text)
		}
	}
	return s.stray
}

func (c *column) chooseOrder() (orders, error) {
	const asText = "--type COLUMN=text keeps the cells as written"
	switch s := c.dates; {
	case s.contrary.seen() && c.order != 0:
		return 0, c.fault(s.contrary.row, "%s is not a date in the order %v\nhint: mend the cell or change --date-order; %s", quote(s.contrary.text), c.order, asText)
	case s.contrary.seen():
		return 0, c.fault(s.contrary.row, "the date %s is not in the same order as %s on %s\nhint: mend one of them; %s",
			quote(s.contrary.text), quote(s.narrowed.text), c.grid.place(s.narrowed.row), asText)
	case s.orders&dayFirst != 0 && s.orders&monthFirst != 0 && s.twofold.seen():
		return 0, c.fault(s.twofold.row, "%s may have the day or the month first, and no date in the column shows which\nhint: use --date-order dmy or --date-order mdy; %s", quote(s.twofold.text), asText)
	default:
		return s.orders & -s.orders, nil // a two-digit year comes first only if it must
	}
}

func (c *column) convertDates() (*table.Column, error) {
	order, err := c.chooseOrder()
	if err != nil {
		return nil, err
	}
	if c.dates.ordered {
		c.remarks.add(c.name, "date order", "%v", order)
	}
	if short := c.dates.shortYear.text; short != "" {
		c.note("%s was read as %s, with two-digit years from %d to %d; see --date-order and --type COLUMN=text",
			quote(short), table.DateOf(readDate(short).in(order)).Format(time.DateOnly), firstShortYear, firstShortYear+99)
	}
	return c.fill(table.Date, func(b *table.Builder, cell cell) bool {
		d := c.date(cell)
		if d.orders != 0 {
			b.AddDate(d.in(order))
		}
		return d.orders != 0
	})
}
