package delimited

import (
	"fmt"
	"io"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/records"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

// scanner splits delimited text. Unlike encoding/csv it takes all three line
// ends, keeps those inside quotes as they are, allows padding around quotes and
// bounds a cell.
type scanner struct {
	*window.Window
	quoting
	separator byte
	comments  bool // only comments so far; a line that starts with "# " may hold any quotes
	width     int  // the cells of the last record that was neither blank nor a comment

	// Of the record in hand:
	cells      []string
	strayQuote bool
}

func newScanner(w *window.Window, separator byte) *scanner {
	return &scanner{Window: w, separator: separator, comments: true}
}

// next returns a record that is valid until the next call, or io.EOF.
func (s *scanner) next() (records.Record, error) {
	r := records.Record{Line: s.Line}
	err := s.Parse(func() error {
		text, err := s.scanRecord()
		r.Cells = s.cells
		r.Null = len(s.cells) == 1 && s.cells[0] == "" && strings.Contains(text, `""`)
		return err
	})
	if err == nil && !r.Blank() {
		s.comments = s.comments && r.Comment()
		if !r.Remark() {
			s.width = len(r.Cells)
		}
	}
	return r, err
}

// scanRecord takes a record and its line end off the window, and returns its text.
func (s *scanner) scanRecord() (string, error) {
	if s.Text == "" && s.Last {
		return "", io.EOF
	}
	comment := s.comments && strings.HasPrefix(s.Text, "# ")
	end, breaks, err := s.split(!comment)
	if err != nil {
		return "", err
	}
	joined := false
	if breaks > 0 || len(s.cells) < s.width {
		rows := s.holdsRows(s.Text[:end])
		if rows && s.separator == '\t' {
			end, breaks, err = s.split(false)
			s.strayQuote = true
		} else {
			joined = breaks > 0 && (rows || s.mayHoldRows())
		}
	}
	if err == nil {
		err = s.checkEncoding(end)
	}
	if err != nil {
		return "", err
	}
	if s.strayQuote {
		s.strays.Add(s.Line)
	}
	if joined {
		s.joined.Add(s.Line)
	}
	text := s.Text[:end]
	if strings.HasPrefix(s.Text[end:], "\r\n") {
		end++
	}
	s.Text = s.Text[min(end+1, len(s.Text)):]
	s.Line += breaks + 1
	return text, nil
}

// split sets the cells to those of the window's first record. It returns where
// that ends, and how many line breaks its cells hold.
func (s *scanner) split(quotes bool) (end, breaks int, err error) {
	text, at := s.Text, 0
	s.cells, s.strayQuote = s.cells[:0], false
	for {
		start := at
		for at < len(text) && (text[at] == ' ' || text[at] == '\t') && text[at] != s.separator {
			at++
		}
		var cell string
		if quotes && at < len(text) && text[at] == '"' {
			cell, at, err = s.quoted(at)
			if err != nil {
				return 0, 0, err
			}
			breaks += window.LineBreaks(cell)
		} else {
			at = s.cellEnd(at)
			cell = text[start:at]
		}
		cell = grid.Trim(cell)
		switch {
		case len(cell) > grid.MaxCell:
			return 0, 0, s.fault(start, grid.ErrCell)
		case !s.Last && at+1 >= len(text): // a CR needs the byte after it
			return 0, 0, window.ErrMore
		case len(s.cells) < grid.MaxColumns:
			s.cells = append(s.cells, cell)
		case cell != "":
			return 0, 0, s.fault(start, grid.ErrColumns)
		}
		if at == len(text) || text[at] == '\n' || text[at] == '\r' {
			return at, breaks, nil
		}
		at++
	}
}

// checkEncoding refuses a record that holds what could not be decoded.
func (s *scanner) checkEncoding(end int) error {
	if s.Source == nil {
		return nil
	}
	at := s.Source.Fault(s.Text[:end])
	if at < 0 {
		return nil
	}
	for i, cell := range s.cells {
		if s.Source.Fault(cell) >= 0 {
			s.cells = s.cells[:i] // so that the error names this cell's column
			break
		}
	}
	return s.fault(at, s.Source.Invalid())
}

func (s *scanner) fault(at int, err error) error {
	return fmt.Errorf("line %d, column %d: %w", s.LineAt(at), len(s.cells)+1, err)
}

func (s *scanner) cellEnd(at int) int {
	text, separator := s.Text, s.separator
	for ; at < len(text); at++ {
		if c := text[at]; c == separator || c == '\n' || c == '\r' {
			break
		}
	}
	return at
}
