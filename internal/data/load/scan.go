package load

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// noSeparator makes each line one cell.
const noSeparator = '\n'

// record is a row of trimmed cells, and the line on which it starts.
type record struct {
	cells   []string
	line    int
	numbers []bool // in a sheet, the cells that are stored as numbers
}

// scanner splits delimited text. Unlike encoding/csv it takes all three line
// ends, keeps those inside quotes as they are, allows padding around quotes and
// bounds a cell.
type scanner struct {
	*window
	separator byte
	comments  bool // only comments so far; a line that starts with "# " may hold any quotes
	cells     []string
}

// next returns a record that is valid until the next call, or io.EOF.
func (s *scanner) next() (record, error) {
	line := s.line
	err := s.parse(s.scanRecord)
	return record{cells: s.cells, line: line}, err
}

func (s *scanner) scanRecord() error {
	text, at, breaks := s.text, 0, 1
	if text == "" && s.last {
		return io.EOF
	}
	s.cells = s.cells[:0]
	for {
		start := at
		for at < len(text) && (text[at] == ' ' || text[at] == '\t') && text[at] != s.separator {
			at++
		}
		var cell string
		if at < len(text) && text[at] == '"' && (!s.comments || !strings.HasPrefix(text, "# ")) {
			var err error
			if cell, at, err = s.quoted(at); err != nil {
				return err
			}
			breaks += lineBreaks(cell)
		} else {
			at = s.cellEnd(at)
			cell = text[start:at]
		}
		switch cell = trim(cell); {
		case len(cell) > maxCell:
			return s.fault(start, errCell)
		case !s.last && at+1 >= len(text): // a CR needs the byte after it
			return errMore
		case len(s.cells) < maxColumns:
			s.cells = append(s.cells, cell)
		case cell != "":
			return s.fault(start, errColumns)
		}
		if at == len(text) || text[at] == '\n' || text[at] == '\r' {
			return s.finish(at, breaks)
		}
		at++
	}
}

// finish takes the record that ends at end, and its line end, off the window.
func (s *scanner) finish(end, breaks int) error {
	if s.source != nil {
		if at := s.source.fault(s.text[:end]); at >= 0 {
			for i, cell := range s.cells {
				if s.source.fault(cell) >= 0 {
					s.cells = s.cells[:i]
					break
				}
			}
			return s.fault(at, s.source.invalid())
		}
	}
	if strings.HasPrefix(s.text[end:], "\r\n") {
		end++
	}
	s.text = s.text[min(end+1, len(s.text)):]
	s.line += breaks
	return nil
}

func (s *scanner) fault(at int, err error) error {
	return fmt.Errorf("line %d, column %d: %w", s.lineAt(at), len(s.cells)+1, err)
}

func (s *scanner) cellEnd(at int) int {
	text, separator := s.text, s.separator
	for ; at < len(text); at++ {
		if c := text[at]; c == separator || c == '\n' || c == '\r' {
			break
		}
	}
	return at
}

var (
	errOpenQuote  = errors.New("this quote is never closed\nhint: close it, or check that the file is complete; a quote inside a quoted cell is written twice")
	errAfterQuote = errors.New("text follows the quote that closes this cell\nhint: a quote inside a quoted cell is written twice; --separator names another separator")
)

// quoted reads the cell whose quote opens at start, and returns where it ends.
func (s *scanner) quoted(start int) (cell string, end int, err error) {
	text, closing, doubled := s.text, start, 0
	for {
		n := strings.IndexByte(text[closing+1:], '"')
		switch {
		case n < 0 && len(text)-start-doubled > maxCell+2:
			return "", 0, s.fault(start, errCell)
		case n < 0 && s.last:
			return "", 0, s.fault(start, errOpenQuote)
		case n < 0:
			return "", 0, errMore
		}
		if closing += n + 1; closing+1 == len(text) || text[closing+1] != '"' {
			break
		}
		closing++
		doubled++
	}
	cell, end = text[start+1:closing], s.cellEnd(closing+1)
	if trim(text[closing+1:end]) != "" {
		// Tab-separated files and titles seldom quote: there "Big" Joe is just text.
		unquoted := s.separator == '\t' || s.separator == noSeparator || s.comments && len(s.cells) == 0
		if unquoted && s.cellEnd(start) == end {
			return text[start:end], end, nil
		}
		if end == len(text) && !s.last {
			return "", 0, errMore
		}
		return "", 0, s.fault(start, errAfterQuote)
	}
	if doubled > 0 {
		cell = strings.ReplaceAll(cell, `""`, `"`)
	}
	return cell, end, nil
}
