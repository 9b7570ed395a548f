package infer

import (
	"golang.org/x/text/unicode/norm"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// takeType gives a column the type that its source declares, and guesses nothing.
// A cell that the type cannot hold here keeps its spelling, with a note.
func (c *column) takeType() table.Kind {
	switch c.Declared.Type {
	case grid.Texts:
		c.noteUnnormal()
		return table.Text
	case grid.Blobs:
		c.traits.Blobs = true
		return table.Text
	case grid.Moments:
		return c.takeMoments()
	case grid.Decimals:
		c.traits.Floats = table.AllFloats
		if !c.holdsOnlyNumbers() {
			return table.Text
		}
	}
	c.surveyNumbers()
	return table.Decimal
}

func (c *column) noteUnnormal() {
	for row, cell := range c.present() {
		if !norm.NFC.IsNormalString(cell.Text) {
			c.note("%s is not in Unicode normal form C, in which text is compared and printed", c.grid.Place(row))
			return
		}
	}
}

func (c *column) takeMoments() table.Kind {
	c.surveyDates()
	if stray := c.dates.stray; stray.seen {
		c.note("read as text, since %s, which is outside the years 1 to 9999; if that means no value, name it with --null", c.holds(stray))
		c.standsIn(table.LikeDates, stray)
		c.traits.Unsorted = true
		return table.Text
	}
	return table.Date
}

// holdsOnlyNumbers reports false for a column that must be text, and gives it its traits.
func (c *column) holdsOnlyNumbers() bool {
	var nan sighting
	for row, cell := range c.present() {
		if cell.Text == "NaN" {
			nan.see(row, cell.Text)
		} else if _, ok := table.ScanNumber(cell.Text); !ok && value.Infinity(cell.Text) == 0 {
			c.standsIn(table.LikeNumbers, sighting{row, cell.Text, true})
			c.note("read as text, since %s, which has too many digits", c.traits.Obstacle)
			return false
		}
	}
	if nan.seen { // as text among numbers it is the greatest, and equal to itself, as in PostgreSQL
		c.traits.Collation, c.traits.Numbers, c.traits.Mixed, c.traits.Obstacle = table.Magnitude, true, true, c.holds(nan)
		c.note("%s, which is greater than every number and cannot be summed; if it means no value, use --null NaN", c.traits.Obstacle)
	}
	return !nan.seen
}
