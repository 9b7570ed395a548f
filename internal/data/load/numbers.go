package load

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
)

// numberSurvey is what a column's cells show, read as numbers.
type numberSurvey struct {
	count   int
	styles  styles   // that fit every cell
	stray   sighting // is no number in those styles
	twofold sighting
	grouped sighting
	padded  bool
	plus    bool // some cell starts with +
	measure bool // some cell is negative or has a decimal mark
	dotted  int  // cells of four groups, like a network address
}

// codes reports whether the cells are postal codes, telephone numbers, network
// addresses or the like, which would lose something as numbers.
func (s numberSurvey) codes() bool {
	return s.padded || s.plus && !s.measure || s.dotted == s.count
}

// shown returns the style that the column proves, if any.
func (s numberSurvey) shown() styles { return s.styles % bothStyles }

// surveyNumbers returns the first cell that is neither a number nor missing.
func (c *column) surveyNumbers() sighting {
	s := &c.numbers
	s.styles, c.marks = cmp.Or(c.style, bothStyles), nil
	for row, cell := range c.present() {
		if cell.number {
			s.count++
			continue
		}
		text := cell.text
		if c.forced {
			text = undress(trim(text))
		}
		n := readNumber(text)
		if n.styles&s.styles == 0 {
			if c.missing(cell.text) {
				continue
			}
			s.stray.see(row, cell.text)
			break
		}
		s.count, s.styles, s.padded = s.count+1, s.styles&n.styles, s.padded || n.padded
		s.plus = s.plus || n.sign == '+'
		s.measure = s.measure || n.sign == '-' || n.styles != bothStyles || n.twofold
		if n.twofold {
			s.twofold.see(row, text)
		}
		if n.grouped {
			s.grouped.see(row, text)
			if strings.Count(text, ".") == 3 && !strings.Contains(text, ",") {
				s.dotted++
			}
		}
	}
	return s.stray
}

// chooseStyle settles a column such as 1.234, 5.678 by the file's other columns
// and its separator.
func (c *column) chooseStyle(shown styles) (styles, error) {
	s := c.numbers
	if s.styles != bothStyles {
		return s.styles, nil
	}
	if !s.twofold.seen() {
		return pointStyle, nil
	}
	point := strings.Contains(plainDigits(s.twofold.text), ".")
	separator := c.grid.separator
	style := shown % bothStyles
	switch {
	case separator == ',' && style == commaStyle:
		style = 0
	case style == 0 && (separator == ',' || point && separator != ';'):
		style = pointStyle
	}
	switch {
	case style == 0:
		return 0, c.fault(s.twofold.row, "%s may have decimals or thousands, and the file does not show which\nhint: name the decimal mark with --decimal point or --decimal comma", quote(s.twofold.text))
	case point != (style == pointStyle):
		c.note("%s was read as a thousands separator; --decimal names the decimal mark", map[bool]string{true: "the point", false: "the comma"}[point])
	case separator == ';' && point:
		c.note("the point was read as the decimal mark; --decimal names another")
	}
	return style, nil
}

var dateName = regexp.MustCompile(`(?i)(^|[^a-z])(date|datum|fecha|born|dob|birthday)([^a-z]|$)`)

func (c *column) convertNumbers(shown styles) (*table.Column, error) {
	style, err := c.chooseStyle(shown)
	if err != nil {
		return nil, err
	}
	c.describeNumbers(style)
	if c.kind == table.Integer {
		for row, cell := range c.present() {
			if n, ok := c.number(cell, style); ok && !n.Whole() {
				return nil, c.unfit(sighting{row, cell.text}, "a whole number")
			}
		}
	}
	return c.fill(table.Decimal, func(b *table.Builder, cell cell) bool {
		n, ok := c.number(cell, style)
		if ok {
			b.AddNumber(n)
		}
		return ok
	})
}

// number reports false for a missing value, the only other cell that the survey
// lets through.
func (c *column) number(cell cell, style styles) (table.Number, bool) {
	if c.forced {
		cell.text = undress(trim(cell.text))
	}
	return cell.value(style)
}

func (c *column) describeNumbers(style styles) {
	if style == commaStyle && c.numbers.measure {
		c.remarks.add(c.name, "decimal mark", "comma")
		if c.grid.separator != ';' && c.style == 0 && !c.forced {
			c.note("read as numbers with a decimal comma; --type COLUMN=text keeps them as written")
		}
	}
	if grouped := c.numbers.grouped; grouped.seen() {
		c.remarks.add(c.name, "thousands", "separated")
		if strings.Contains(grouped.text, " ") && !c.forced {
			c.note("spaces were read as thousands separators; --type COLUMN=text keeps them")
		}
	}
	if !c.forced && dateName.MatchString(c.name) && c.mostlyNumberedDates() {
		c.note("read as numbers; if they stand for dates, as 20240131 or a spreadsheet's 45322 do, use --type COLUMN=date")
	}
}

func (c *column) mostlyNumberedDates() bool {
	dates := 0
	for _, cell := range c.present() {
		if readDate(spellOutDate(cell.text)).orders != 0 {
			dates++
		}
	}
	return 2*dates > c.filled
}
