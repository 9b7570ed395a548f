package load

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/gopdq/gopdq/internal/data/table"
)

// sheet streams a worksheet's rows.
type sheet struct {
	*workbook
	loader  *loader
	xml     *xml.Decoder
	row     record
	bytes   int64
	unsaved tally // formulas without a result
	merged  bool
}

type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

// escaped matches how a workbook stores a control character, or a literal _x.
var escaped = regexp.MustCompile(`_x00[0-9A-Fa-f]{2}_`)

func (t richText) String() string {
	s := t.Text + strings.Join(t.Runs, "")
	if strings.Contains(s, "_x00") {
		s = escaped.ReplaceAllStringFunc(s, func(m string) string {
			code, _ := strconv.ParseUint(m[4:6], 16, 8)
			return string(rune(code))
		})
	}
	return trim(s)
}

type sheetCell struct {
	Place   string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   int       `xml:"s,attr"`
	Value   string    `xml:"v"`
	Formula *struct{} `xml:"f"`
	Inline  richText  `xml:"is"`
}

// next returns a row that is valid until the next call, or io.EOF.
func (s *sheet) next() (record, error) {
	for column := 0; ; {
		token, err := s.xml.Token()
		if errors.Is(err, io.EOF) && s.xml.InputOffset() > 0 {
			return record{}, io.EOF
		} else if err != nil {
			return record{}, damagedWorkbook(err)
		}
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "row" {
			return s.row, s.loader.ctx.Err()
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "row":
			s.startRow(start)
		case "mergeCell":
			s.merged = true
		case "c":
			if column, err = s.readCell(start, column+1); err != nil {
				return record{}, fmt.Errorf("row %d, column %d: %w", s.row.line, column, err)
			}
		}
	}
}

func (s *sheet) startRow(start xml.StartElement) {
	s.row = record{s.row.cells[:0], s.row.line + 1, s.row.numbers[:0]}
	for _, a := range start.Attr {
		if a.Name.Local == "r" {
			if line, err := strconv.Atoi(a.Value); err == nil && line > 0 {
				s.row.line = line
			}
		}
	}
}

// readCell puts a cell in the row, at that column unless it names its own.
func (s *sheet) readCell(start xml.StartElement, column int) (int, error) {
	var c sheetCell
	if err := s.xml.DecodeElement(&c, &start); err != nil {
		return column, damagedWorkbook(err)
	}
	if c.Place != "" {
		named, _, err := excelize.CellNameToCoordinates(c.Place)
		if err != nil {
			return column, damagedWorkbook(err)
		}
		column = named
	}
	if c.Formula != nil && c.Value == "" && c.Type != "str" {
		s.unsaved.add(s.row.line)
	}
	value, err := s.value(c)
	switch {
	case err != nil || value.text == "":
		return column, err
	case len(value.text) > maxCell:
		return column, errCell
	case column > maxColumns:
		return column, errColumns
	}
	for len(s.row.cells) < column {
		s.row.cells, s.row.numbers = append(s.row.cells, ""), append(s.row.numbers, false)
	}
	s.row.cells[column-1], s.row.numbers[column-1] = value.text, value.number
	if s.bytes += int64(len(value.text)); s.bytes > s.limit { // many cells may share one text
		return column, workbookTooLarge(s.limit)
	}
	return column, nil
}

func (s *sheet) value(c sheetCell) (cell, error) {
	switch text := trim(c.Value); {
	case c.Type == "inlineStr":
		return cell{text: c.Inline.String()}, nil
	case text == "":
		return cell{}, nil
	case c.Type == "s":
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(s.strings) {
			return cell{}, damagedWorkbook(errors.New("a cell's text is missing"))
		}
		return cell{text: s.strings[i]}, nil
	case c.Type == "" || c.Type == "n" || c.Type == "b":
		return s.number(text, s.display(c.Style)), nil
	default: // a formula's text, an error such as #N/A, or an ISO date
		return cell{text: richText{Text: text}.String()}, nil
	}
}

func (s *sheet) number(text string, d display) cell {
	v, err := strconv.ParseFloat(text, 64)
	if _, ok := table.ScanNumber(text); !ok || err != nil {
		return cell{text: text}
	}
	const lastDay = 2958465 // 9999-12-31
	switch digits, rest := table.CutDigits(strings.TrimPrefix(text, "-")); {
	case d.date && math.Abs(v) <= lastDay:
		return cell{text: s.moment(v)}
	case d.clock && 0 <= v && v <= lastDay:
		seconds := int64(math.Round(v * 86400))
		return cell{text: fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)}
	case rest == "" && v >= 0 && len(digits) < d.digits:
		return cell{text: strings.Repeat("0", d.digits-len(digits)) + digits}
	case rest == "":
		return cell{text, true}
	}
	return floatCell(v) // Excel writes 0.1 with 17 digits
}

// moment spells a count of days as a date, with the time unless it is midnight.
func (s *sheet) moment(days float64) string {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if s.from04 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if 1 <= days && days < 60 {
		days++ // Excel counts a 29 February 1900
	}
	t := time.Unix(epoch.Unix()+int64(math.Round(days*86400)), 0).UTC()
	return strings.TrimSuffix(t.Format(time.DateTime), " 00:00:00")
}

func (s *sheet) describe() {
	if s.unsaved.count > 0 {
		s.loader.report.note("%s: a formula with no saved result was read as NULL; open the file in a spreadsheet and save it", s.unsaved.in("row"))
	}
	if s.merged {
		s.loader.report.note("the sheet has merged cells; each value counts only in the first of them, and the others are NULL")
	}
}
