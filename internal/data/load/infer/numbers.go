package infer

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/calendar"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// numberSurvey is what a column's cells show, read as numbers.
type numberSurvey struct {
	count    int              // of finite numbers
	stored   [grid.AsBlob]int // of those, how many the file stores in each way
	styles   numeral.Styles   // that fit every cell
	longest  int              // the bytes of one
	first    sighting
	stray    sighting // is no number in those styles
	infinite sighting
	twofold  sighting
	grouped  sighting
	// unlisted says that some grouped cell cannot be a list such as 101,102.
	unlisted bool
	codes    codeSurvey
}

// shown returns the style that the column proves, if any.
func (s numberSurvey) shown() numeral.Styles { return s.styles % numeral.Both }

// surveyNumbers stops at the first cell that is neither a number nor missing.
func (c *column) surveyNumbers() {
	s := &c.numbers
	s.styles, c.marks = cmp.Or(c.Style, numeral.Both), nil
	for row, cell := range c.present() {
		s.longest = max(s.longest, len(cell.Text))
		if cell.IsNumber() && value.Infinity(cell.Text) == 0 {
			s.count++
			s.stored[cell.Storage]++
			s.first.see(row, cell.Text)
			continue
		}
		text := c.bare(cell.Text)
		n := numeral.Read(text)
		switch {
		case n.Styles&s.styles != 0:
			s.add(row, text, n)
			if c.grid.Source == grid.FromSheet && c.Style == 0 && !printsAsWritten(text) {
				s.codes.changed.see(row, text)
			}
		case c.missing(cell.Text):
		case value.Infinity(text) != 0 && !c.forced:
			s.infinite.see(row, text)
		default:
			s.stray.see(row, cell.Text)
			return
		}
	}
}

func (s *numberSurvey) add(row int, text string, n numeral.Reading) {
	s.count++
	s.styles &= n.Styles
	s.first.see(row, text)
	s.codes.add(row, text, n)
	if n.Twofold {
		s.twofold.see(row, text)
	}
	if n.Grouped {
		s.grouped.see(row, text)
		unlisted := strings.IndexByte(text, ',') != 3 || strings.Contains(text, ".")
		s.unlisted = s.unlisted || unlisted
		s.codes.amount = s.codes.amount || unlisted && !n.Twofold && strings.Contains(text, ",")
	}
}

func printsAsWritten(text string) bool {
	x, ok := table.ParseNumber(text)
	return ok && value.Number(x).String() == text
}

// bare takes the signs of an amount off a cell, if --type asks for numbers.
func (c *column) bare(text string) string {
	if c.forced {
		return numeral.Undress(grid.Trim(text))
	}
	return text
}

// chooseStyle settles a column such as 1.234, 5.678 by the file's other columns
// and its separator.
func (c *column) chooseStyle(shown numeral.Styles) (numeral.Styles, error) {
	s := c.numbers
	if s.styles != numeral.Both {
		return s.styles, nil
	}
	if !s.twofold.seen {
		return numeral.Point, nil
	}
	point := strings.Contains(numeral.Plain(s.twofold.text, numeral.Point), ".")
	separator := c.grid.Separator
	style := shown % numeral.Both
	switch {
	case separator == ',' && style == numeral.Comma:
		style = 0
	case style == 0 && (separator == ',' || point && separator != ';'):
		style = numeral.Point
	}
	switch {
	case style == 0:
		return 0, c.fault(s.twofold.row, "%s may have decimals or thousands, and the file does not show which\nhint: name the decimal mark with --decimal point or --decimal comma", report.Quote(s.twofold.text))
	case point && style == numeral.Comma:
		c.note("the point was read as a thousands separator; --decimal names the decimal mark")
	case !point && style == numeral.Point:
		c.note("the comma was read as a thousands separator; --decimal names the decimal mark")
	case separator == ';' && point:
		c.note("the point was read as the decimal mark; --decimal names another")
	}
	return style, nil
}

// wideBits is the size, about 100 digits, from which numbers are compared by
// magnitude. Comparing them digit by digit would cost many times as much.
const wideBits = 333

func (c *column) convertNumbers(shown numeral.Styles) (*table.Column, error) {
	style, err := c.chooseStyle(shown)
	if err != nil {
		return nil, err
	}
	c.describeNumbers(style)
	if c.numbers.infinite.seen && c.numbers.longest > value.MaxMagnitudeDigits {
		return c.convertTooWide(table.ErrDigits)
	} else if c.numbers.infinite.seen {
		return c.convertInfinite(style)
	}
	var broken sighting
	built, err := c.fill(table.Decimal, func(b *table.Builder, row int, cell grid.Cell) bool {
		n, ok := c.number(cell, style)
		if ok {
			b.AddNumber(n)
		}
		if !n.Whole() && c.kind == table.Integer {
			broken.see(row, cell.Text)
		}
		return ok
	})
	switch {
	case broken.seen:
		return nil, c.unfit(broken, "a whole number")
	case errors.Is(err, table.ErrDigits) && c.forced:
		return nil, fmt.Errorf("column %s: %w\nhint: round them, or use --type COLUMN=text", report.Quote(c.Name), err)
	case errors.Is(err, table.ErrDigits):
		return c.convertTooWide(err)
	}
	if c.traits.Collation == "" && c.grid.Source != grid.FromDatabase && built.Kind == table.Integer &&
		!slices.ContainsFunc(built.Ints, func(x int64) bool { return x != 0 && x != 1 }) {
		c.traits.Collation, c.traits.Bits = table.Boolean, true
	}
	if c.numbers.longest <= value.MaxMagnitudeDigits && slices.ContainsFunc(built.Bigs, func(x *big.Int) bool { return x.BitLen() > wideBits }) {
		c.traits.Collation = table.Magnitude
	}
	return built, nil
}

// convertTooWide builds a text column of numbers that no column can hold together.
func (c *column) convertTooWide(cause error) (*table.Column, error) {
	c.note("read as text, since %v", cause)
	c.marks, c.traits.Like, c.traits.Obstacle = nil, table.LikeNumbers, cause.Error()
	return c.text()
}

// convertInfinite builds a column of numbers of which some are infinite. No stored
// number stands for those, so the cells are text that compares by magnitude.
func (c *column) convertInfinite(style numeral.Styles) (*table.Column, error) {
	c.traits.Collation, c.traits.Numbers, c.traits.Obstacle = table.Magnitude, true, c.holds(c.numbers.infinite)
	c.note("%s, so the column compares as numbers but cannot be summed; if that means no value, name it with --null", c.traits.Obstacle)
	return c.fill(table.Text, func(b *table.Builder, _ int, cell grid.Cell) bool {
		_, finite := c.number(cell, style)
		switch {
		case finite && !cell.IsNumber():
			b.AddText(numeral.Plain(cell.Text, style))
		case finite || value.Infinity(cell.Text) != 0:
			b.AddText(cell.Text)
		default:
			return false
		}
		return true
	})
}

// number reports false for a missing or infinite value, the only other cells that
// the survey lets through.
func (c *column) number(cell grid.Cell, style numeral.Styles) (table.Number, bool) {
	if cell.IsNumber() {
		return table.ScanNumber(cell.Text)
	}
	return numeral.Value(c.bare(cell.Text), style)
}

var dateName = regexp.MustCompile(`(^|[^a-z])(date|datum|fecha|born|dob|birthday)([^a-z]|$)`)

func (c *column) describeNumbers(style numeral.Styles) {
	s, guessed := c.numbers, !c.forced && c.Style == 0
	if style == numeral.Comma && (s.codes.fraction || s.codes.negative) {
		c.remarks.Add(c.Name, "decimal mark", "comma")
		if c.grid.Separator != ';' && guessed {
			c.note("read as numbers with a decimal comma; --type COLUMN=text keeps them as written")
		}
	}
	if s.grouped.seen {
		c.remarks.Add(c.Name, "thousands", "separated")
		if strings.Contains(s.grouped.text, " ") && !c.forced {
			c.note("spaces were read as thousands separators; --type COLUMN=text keeps them")
		} else if !s.unlisted && guessed {
			c.note("%s, which was read as one number; if it is a list, use --type COLUMN=text", c.holds(s.grouped))
		}
	}
	if s.count > 0 && s.stored[grid.AsTruth] == s.count {
		c.collate(table.Boolean, "Booleans")
	}
	if !c.forced && dateName.MatchString(table.Fold(c.Name)) && c.mostlyNumberedDates() {
		c.note("read as numbers; if they stand for dates, as 20240131 or a spreadsheet's 45322 do, use --type COLUMN=date")
	}
}

func (c *column) mostlyNumberedDates() bool {
	dates := 0
	for _, cell := range c.present() {
		if calendar.Read(calendar.SpellOut(cell.Text)).Orders != 0 {
			dates++
		}
	}
	return 2*dates > c.Filled
}
