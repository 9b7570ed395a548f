package delimited

import (
	"errors"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

var (
	errOpenQuote  = errors.New("this quote is never closed\nhint: close it, or check that the file is complete; a quote inside a quoted cell is written twice")
	errAfterQuote = errors.New("text follows the quote that closes this cell\nhint: a quote inside a quoted cell is written twice; --separator names another separator")
)

func misquoted(err error) bool { return errors.Is(err, errOpenQuote) || errors.Is(err, errAfterQuote) }

// quoting is what a scanner has learned of how its file uses quotes.
type quoting struct {
	// backslashes says that \" and \\ stand for " and \ in a quoted cell. That is
	// found out at a cell that can be read in no other way, unless backslashes have
	// been kept as text before.
	backslashes, keptBackslash bool
	strays                     report.Tally // lines on which an opening quote was taken as text
	joined                     report.Tally // lines that start a quoted cell with what look like rows in it
}

func (q *quoting) describe(r *report.Report) {
	if q.backslashes {
		r.Note(`in quoted cells, \" was read as a quote and \\ as a backslash`)
	}
	q.strays.NoteIn(r, "line", "a quote that closes no cell was kept as text")
	q.joined.NoteIn(r, "line", "a quoted cell runs over lines that look like rows; if they are, remove its opening quote")
}

// quoted reads the cell whose quote opens at start, and returns where it ends.
func (s *scanner) quoted(start int) (cell string, end int, err error) {
	cell, end, err = s.unquote(start, s.backslashes)
	if misquoted(err) && !s.backslashes && !s.keptBackslash && strings.Contains(s.Text[start:end], `\"`) {
		escaped, escapedEnd, escapedErr := s.unquote(start, true)
		if escapedErr == nil || errors.Is(escapedErr, window.ErrMore) {
			s.backslashes = escapedErr == nil
			return escaped, escapedEnd, escapedErr
		}
	}
	switch plainEnd := s.cellEnd(start); {
	case err == nil:
		s.keptBackslash = s.keptBackslash || s.Source != nil && strings.Contains(cell, `\\`) // a trial has no source, and keeps nothing
		return cell, end, nil
	case errors.Is(err, window.ErrMore):
		return "", 0, err
	// Tab-separated files, lists and titles seldom quote: there "Big" Joe is just text.
	case errors.Is(err, errAfterQuote) && plainEnd == end && (s.separator == '\t' || s.separator == grid.NoSeparator || s.comments && len(s.cells) == 0):
		return s.Text[start:end], end, nil
	case s.separator == '\t':
		s.strayQuote = true
		return s.Text[start:plainEnd], plainEnd, nil
	}
	return "", 0, s.fault(start, err)
}

var (
	undouble = strings.NewReplacer(`""`, `"`)
	unescape = strings.NewReplacer(`""`, `"`, `\"`, `"`, `\\`, `\`)
)

// unquote is quoted for one way to write a quote. With an error, end is how far it looked.
func (s *scanner) unquote(start int, backslashes bool) (cell string, end int, err error) {
	marks, replacer := `"`, undouble
	if backslashes {
		marks, replacer = `"\`, unescape
	}
	text, closing, pairs := s.Text, start, 0
	for {
		n := strings.IndexAny(text[min(closing+1, len(text)):], marks)
		switch {
		case n < 0 && len(text)-start-pairs > grid.MaxCell+2:
			return "", len(text), grid.ErrCell
		case n < 0 && s.Last:
			return "", len(text), errOpenQuote
		case n < 0:
			return "", len(text), window.ErrMore
		}
		closing += n + 1
		if text[closing] == '"' && !strings.HasPrefix(text[closing+1:], `"`) {
			break
		}
		closing++ // past the second of a pair
		pairs++
	}
	cell, end = text[start+1:closing], s.cellEnd(closing+1)
	switch {
	case len(cell)-pairs > 2*grid.MaxCell: // some of it may be padding
		return "", end, grid.ErrCell
	case end == len(text) && !s.Last:
		return "", end, window.ErrMore
	case grid.Trim(text[closing+1:end]) != "":
		return "", end, errAfterQuote
	case pairs > 0:
		cell = replacer.Replace(cell)
	}
	return cell, end, nil
}

// holdsRows reports whether each line of a record's text would be a full row if its
// quotes were text. Then two stray quotes may have joined them.
func (s *scanner) holdsRows(text string) bool {
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if strings.Count(line, string(s.separator))+1 != s.width {
			return false
		}
	}
	return true
}

// mayHoldRows is holdsRows for files whose rows differ in length, or have quoted
// separators: some cell has a line break, and a row's worth of separators for each.
func (s *scanner) mayHoldRows() bool {
	for _, cell := range s.cells {
		breaks, separators := window.LineBreaks(cell), strings.Count(cell, string(s.separator))
		if breaks > 0 && separators > 0 && (s.separator == '\t' || separators >= breaks*(s.width-1)) {
			return true
		}
	}
	return false
}
