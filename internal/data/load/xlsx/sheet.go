package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
)

// lastColumn is XFD.
const lastColumn = 16384

// Cell is a cell that holds a value or a formula.
type Cell struct {
	Column int // from 1
	Text   string
	Number bool // it is stored as a number, and its format makes no date or code of it
	Truth  bool // it is a Boolean, 1 or 0
	// Unsaved marks a formula whose result is not in the file.
	Unsaved bool
}

// Rows streams a sheet.
type Rows struct {
	// Merged says that the sheet has merged cells. It is known at the sheet's end.
	Merged bool

	book   *Workbook
	part   *partReader
	number int
	cells  []Cell
}

// Rows starts to read a sheet.
func (w *Workbook) Rows(s Sheet) (*Rows, error) {
	if w.parts[s.part] == nil {
		return nil, damaged(errors.New("the sheet is missing"))
	}
	part, err := w.open(s.part)
	return &Rows{book: w, part: part}, err
}

// Next returns a row's number, from 1, and cells that are valid until the next
// call. After the last row it returns io.EOF.
func (r *Rows) Next() (number int, cells []Cell, err error) {
	for column := 0; ; {
		token, err := r.part.step()
		if err != nil {
			return 0, nil, err
		}
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "row" {
			cells, r.cells = r.cells, r.cells[:0]
			return r.number, cells, nil
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "row":
			r.number++
			if named, err := strconv.Atoi(attribute(start, "r")); err == nil && named > 0 {
				r.number = named
			}
		case "mergeCell":
			r.Merged = true
		case "c":
			column = columnOf(attribute(start, "r"), column+1)
			if err := r.readCell(start, column); err != nil {
				return 0, nil, fmt.Errorf("row %d, column %d: %w", r.number, column, err)
			}
		}
	}
}

// columnOf returns the column of a place such as AB12, or next if there is no place.
func columnOf(place string, next int) int {
	if place == "" {
		return next
	}
	column := 0
	for _, letter := range strings.ToUpper(strings.Trim(place, "$0123456789")) {
		if letter < 'A' || letter > 'Z' || column > lastColumn {
			return 0
		}
		column = column*26 + int(letter-'A') + 1
	}
	return column
}

func (r *Rows) readCell(start xml.StartElement, column int) error {
	if column < 1 || column > lastColumn || len(r.cells) == lastColumn {
		return damaged(errors.New("a cell lies outside the sheet"))
	}
	held, err := r.part.content()
	if err != nil {
		return err
	}
	kind, stored := attribute(start, "t"), strings.TrimSpace(held.value)
	c := Cell{Column: column, Unsaved: held.formula && stored == "" && kind != "str" && kind != "inlineStr"}
	switch {
	case kind == "inlineStr":
		c.Text = unescape(held.text)
	case stored == "":
	case kind == "s":
		i, err := strconv.Atoi(stored)
		text, ok := r.book.strings.at(i)
		if err != nil || !ok {
			return damaged(errors.New("a cell's text is missing"))
		}
		c.Text = text
	case kind == "b":
		c.Text, c.Truth = "0", true
		if stored == "1" || strings.EqualFold(stored, "true") {
			c.Text = "1"
		}
	case kind == "" || kind == "n":
		var f format // an unknown style shows the plain number
		if style, _ := strconv.Atoi(attribute(start, "s")); 0 <= style && style < len(r.book.formats) {
			f = r.book.formats[style]
		}
		c.Text, c.Number = r.book.spell(stored, f)
	default: // a formula's text, an error such as #N/A, or an ISO date
		c.Text = unescape(stored)
	}
	if c.Text != "" || c.Unsaved {
		r.cells = append(r.cells, c)
	}
	return nil
}

const (
	lastDay      = 2958465 // 9999-12-31
	millisPerDay = 86_400_000
)

// spell returns what a stored number stands for, and whether that is a number.
func (w *Workbook) spell(stored string, f format) (text string, number bool) {
	v, err := strconv.ParseFloat(stored, 64)
	if _, ok := table.ScanNumber(stored); !ok || err != nil {
		return stored, false
	}
	_, afterDigits := table.CutDigits(strings.TrimPrefix(stored, "-"))
	if afterDigits != "" {
		// Excel computes in binary, and shows and compares 15 digits of the result.
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 14, 64), 64)
		if !math.IsInf(rounded, 0) {
			stored = strconv.FormatFloat(rounded, 'f', -1, 64)
		}
	}
	// A clock's format may hide the date of a whole timestamp.
	const longestDuration = 3650
	dated := f.date && (!f.clock || v >= 1) || f.clock && !f.elapsed && v > longestDuration
	_, afterDigits = table.CutDigits(stored)
	switch {
	case dated && math.Abs(v) < lastDay+1:
		return w.moment(v), false
	case f.clock && 0 <= v && v <= lastDay:
		return clock(int64(math.Round(v * millisPerDay))), false
	case f.mask != nil && afterDigits == "":
		text = f.masked(stored, v)
		return text, text == stored
	}
	return stored, true
}

// clock spells milliseconds as hours, minutes and seconds, with any fraction.
func clock(millis int64) string {
	seconds := millis / 1000
	return strings.TrimSuffix(fmt.Sprintf("%02d:%02d:%02d.%03d", seconds/3600, seconds/60%60, seconds%60, millis%1000), ".000")
}

// moment spells a count of days as a date, with the time unless it is midnight.
func (w *Workbook) moment(days float64) string {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if 1 <= days && days < 60 {
		days++ // Excel counts a 29 February 1900
	}
	t := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*millisPerDay))).UTC()
	return strings.TrimSuffix(strings.TrimSuffix(t.Format(time.DateTime+".000"), ".000"), " 00:00:00")
}
