package infer

import (
	"regexp"
	"strings"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// textSurvey sorts the values of a column that is neither numbers nor dates.
type textSurvey struct {
	truths, numbers, dates, clocks, amounts, words int
	bits                                           int // the numbers that are 1 or 0
	word, number, amount, padded                   sighting
	form                                           isoForm
	clock                                          sighting // a time of day that does not sort as it is written
}

var clock = regexp.MustCompile(`^\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?$`)

func (s *textSurvey) add(row int, text string) {
	if numeral.IsMissing(text) {
		return
	}
	if value.Infinity(text) != 0 {
		s.numbers++
		s.number.see(row, text)
		return
	}
	if !strings.ContainsAny(text, "0123456789０１２３４５６７８９") {
		if _, ok := value.Truth(text); ok {
			s.truths++
		}
		s.words++
		s.word.see(row, text)
		return
	}
	switch n := numeral.Read(text); {
	case n.Styles != 0:
		s.numbers++
		s.number.see(row, text)
		if text == "0" || text == "1" {
			s.bits++
		}
		if n.Padded {
			s.padded.see(row, text)
		}
	case calendar.StartsWithDate(text):
		s.dates++
		s.form.add(text, calendar.Read(text).Offset)
	case clock.MatchString(text):
		s.clocks++
		if text[1] == ':' || halfDay(text) {
			s.clock.see(row, text)
		}
	case numeral.Read(numeral.Undress(text)).Styles != 0:
		s.amounts++
		s.amount.see(row, text)
	default:
		s.words++
		s.word.see(row, text)
	}
}

// surveyText finds out whether a text column holds Booleans, or mostly what would
// be misjudged as text: numbers, amounts or dates.
func (c *column) surveyText() {
	var s textSurvey
	for row, cell := range c.present() {
		s.add(row, cell.Text)
		if s.words > s.truths && 2*s.words > c.Filled {
			return
		}
	}
	values, declared := s.numbers+s.amounts+s.dates, c.grid.Source == grid.FromDatabase
	switch {
	case s.truths > 0 && s.truths == s.words && values == s.bits && (!declared || c.Declared.Boolean):
		c.collate(table.Boolean, "Booleans")
	case s.clock.seen && s.clocks > values+s.words:
		c.standsIn(table.LikeDates, s.clock)
		c.traits.Unsorted = true
	case values == 0 || values < s.words+s.clocks:
	case s.padded.seen && s.numbers > s.dates:
		c.standsAsCodes(s.padded)
	case declared && s.numbers > s.dates:
		c.note("the file stores these numbers as text, and so they stay; --type COLUMN=decimal converts them")
		c.standsAsCodes(s.number)
	case declared && s.amounts > s.dates:
	case s.dates > s.numbers+s.amounts:
		c.explainText(s, c.dates.stray)
		c.standsIn(table.LikeDates, c.dates.stray)
		c.traits.Unsorted, c.traits.Tee = s.form.unsorted, s.form.mark == 'T'
	default:
		c.explainText(s, c.numbers.stray)
		c.standsIn(table.LikeNumbers, c.numbers.stray)
	}
}

// standsIn records the cell that keeps a column from being what most of it looks like.
func (c *column) standsIn(like table.Lookalike, cell sighting) {
	c.traits.Like, c.traits.Obstacle = like, c.holds(cell)
}

func (c *column) holds(cell sighting) string {
	return c.grid.Place(cell.row) + " holds " + report.Quote(cell.text)
}

// explainText says why a column of mostly numbers or dates is text. stray is the
// first cell that did not fit.
func (c *column) explainText(s textSurvey, stray sighting) {
	switch {
	case s.word.seen:
		c.note("read as text, since %s; if that means no value, name it with --null", c.holds(s.word))
	case s.amount.seen:
		c.note("read as text, since %s; --type COLUMN=decimal reads such amounts as numbers", c.holds(s.amount))
	default:
		c.note("read as text, since %s, which is not written like the rest; see --decimal and --date-order", c.holds(stray))
	}
}

// collate gives the column a collation that its cells call for.
func (c *column) collate(collation table.Collation, label string) {
	c.traits.Collation = collation
	c.remarks.Add(c.Name, "compared as", "%s", label)
}

// text builds a text column of the cells as they are written.
func (c *column) text() (*table.Column, error) {
	return c.fill(table.Text, func(b *table.Builder, _ int, cell grid.Cell) bool {
		b.AddText(cell.Text)
		return true
	})
}

// noteBroken notes the character that decoders put for half of a UTF-16 pair.
func (c *column) noteBroken(built *table.Column) {
	if !strings.Contains(built.Data, "\uFFFD") {
		return
	}
	for row, cell := range c.present() {
		if strings.Contains(cell.Text, "\uFFFD") {
			c.note("%s holds U+FFFD, which stands for a lone surrogate or another broken character", c.grid.Place(row))
			return
		}
	}
}
