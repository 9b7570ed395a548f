package infer

import (
	"regexp"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// codeSurvey gathers the signs that a column's numbers are codes, which would lose
// something as numbers.
type codeSurvey struct {
	padded   sighting // 00501
	plus     sighting // +4930123
	dialled  sighting // +1.5550100100
	lettered sighting // 12E3, which no program writes for a number
	exponent sighting // 1E3, which one may
	trailing sighting // 345.10
	changed  sighting // is text in a sheet, and would print otherwise as a number
	negative bool
	amount   bool // some cell is like 1,234.50, as no code is
	fraction bool // some cell has a decimal mark, or groups
	dotted   int  // cells of four groups, like a network address
	// decimals is the length of the last fraction, and ragged says that they differ.
	decimals int
	ragged   bool
}

func (s *codeSurvey) add(row int, text string, n numeral.Reading) {
	s.negative = s.negative || n.Sign == '-'
	s.fraction = s.fraction || n.Styles != numeral.Both || n.Twofold
	if n.Padded {
		s.padded.see(row, text)
	}
	if n.Grouped && strings.Count(text, ".") == 3 && !strings.Contains(text, ",") {
		s.dotted++
	}
	if n.Sign == '+' {
		s.plus.see(row, text)
		if dialled.MatchString(text) {
			s.dialled.see(row, text)
		}
	}
	whole, rest := table.CutDigits(text)
	if rest == "" {
		return
	}
	after, beyond := table.CutDigits(rest[1:])
	switch mark := rest[0]; {
	case beyond != "" || whole == "":
	case mark|0x20 == 'e' && len(whole) > 1:
		s.lettered.see(row, text)
	case mark|0x20 == 'e':
		s.exponent.see(row, text)
	case mark == '.':
		s.ragged = s.ragged || s.decimals != 0 && s.decimals != len(after)
		s.decimals = len(after)
		if len(after) > 1 && strings.HasSuffix(after, "0") {
			s.trailing.see(row, text)
		}
	}
}

var (
	// dialled matches a country code, a point, and a number of ten digits or more in all.
	dialled  = regexp.MustCompile(`^\+([1-9]\.\d{9,14}|[1-9]\d\.\d{8,13}|[1-9]\d\d\.\d{7,12})$`)
	codeName = regexp.MustCompile(`(^|[^a-z])(ids?|no|nr|ref|key|sku|dx|icd\d*|ver|release|section|chapter|clause|paragraph)([^a-z]|$)|code|version|diagnos`)
)

// keepsCodes reports whether a column of nothing but numbers stays text. Where both
// readings are likely, it leaves a note either way.
func (c *column) keepsCodes() bool {
	const convert = "--type COLUMN=decimal converts them"
	s, first := c.numbers.codes, c.numbers.first
	var sign sighting
	switch {
	case s.padded.seen:
		sign = s.padded
	case s.plus.seen && !s.negative && !s.fraction:
		sign = s.plus
	case s.dotted == c.numbers.count:
		sign = first
	case c.grid.Source == grid.FromJSON && c.numbers.stored[grid.AsNumber]+c.numbers.stored[grid.AsTruth] == 0:
		sign = first
		c.note("the file stores these numbers as text, and so they stay; %s", convert)
	case s.changed.seen && !s.negative && !s.amount:
		sign = s.changed
		c.note("read as text, since %s as text, which a number would change; %s", c.holds(sign), convert)
	case s.dialled.seen && !s.negative:
		sign = s.dialled
		c.note("read as text, since %s, which looks like a telephone number; %s", c.holds(sign), convert)
	case s.lettered.seen && !s.negative && !s.fraction:
		sign = s.lettered
		c.note("read as text, since %s, which looks like a code; %s", c.holds(sign), convert)
	case s.trailing.seen && s.ragged && !s.negative && codeName.MatchString(table.Fold(c.Name)):
		sign = s.trailing
		c.note("read as text, since %s, which looks like a code; %s", c.holds(sign), convert)
	default:
		c.noteLikelyCodes()
		return false
	}
	c.standsAsCodes(sign)
	return true
}

// noteLikelyCodes warns of numbers that may be codes all the same.
func (c *column) noteLikelyCodes() {
	const keep = "if these are codes, --type COLUMN=text keeps them as written"
	s := c.numbers.codes
	switch {
	case s.lettered.seen:
		c.note("%s, which was read as a number with an exponent; %s", c.holds(s.lettered), keep)
	case s.exponent.seen && !s.fraction:
		c.note("%s, which was read as a number with an exponent; %s", c.holds(s.exponent), keep)
	case s.trailing.seen && s.ragged, s.decimals > 0 && codeName.MatchString(table.Fold(c.Name)):
		if long, short := c.twins(); long != "" {
			c.note("%s and %s were read as the same number; %s", report.Quote(long), report.Quote(short), keep)
		}
	}
}

// twins finds two cells that differ only in the zeros at the end of their decimals.
func (c *column) twins() (long, short string) {
	bare := func(text string) string {
		if !strings.Contains(text, ".") {
			return text + "."
		}
		return strings.TrimRight(text, "0")
	}
	padded := map[string]string{}
	for _, cell := range c.present() {
		if strings.HasSuffix(cell.Text, "0") && strings.Contains(cell.Text, ".") && len(cell.Text) > len(padded[bare(cell.Text)]) {
			padded[bare(cell.Text)] = cell.Text
		}
	}
	for _, cell := range c.present() {
		if long := padded[bare(cell.Text)]; long != "" && long != cell.Text {
			return long, cell.Text
		}
	}
	return "", ""
}

// standsAsCodes records the cell that shows a column to hold codes, and their length
// if all are digits and have the same.
func (c *column) standsAsCodes(sign sighting) {
	c.standsIn(table.LikeCodes, sign)
	if c.grid.Source != grid.FromText {
		c.traits.Obstacle += " as text"
	}
	for _, cell := range c.present() {
		if digits, rest := table.CutDigits(cell.Text); rest != "" || len(digits) != len(sign.text) {
			return
		}
	}
	c.traits.Digits = len(sign.text)
}
