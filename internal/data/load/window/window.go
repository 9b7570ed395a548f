// Package window holds the part of a text that a parser is working on, so that a file
// of any size is read in bounded memory.
package window

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/charset"
	"github.com/gopdq/gopdq/internal/data/load/grid"
)

// SampleBytes is how much text is read at a time, and how much a guess sees.
const SampleBytes = 512 << 10

// ErrMore says that a record runs past the window's end. Its parser starts
// again after a fill, which doubles the window, so the work stays linear.
var ErrMore = errors.New("more input is needed")

// Window is the unread text that is in memory. Cells are substrings of it.
type Window struct {
	Source *charset.Decoder
	Text   string
	Line   int  // of the start of text
	Last   bool // nothing follows text
	buffer *bytes.Buffer
}

// New reads the start of a text, and drops its byte-order mark.
func New(source *charset.Decoder) (*Window, error) {
	w := &Window{Source: source, Line: 1, buffer: new(bytes.Buffer)}
	err := w.fill()
	w.Text = strings.TrimLeft(w.Text, charset.ByteOrderMark)
	return w, err
}

func (w *Window) fill() error {
	if len(w.Text) > grid.MaxRow {
		return fmt.Errorf("line %d: %w", w.Line, grid.ErrRow)
	}
	size := min(len(w.Text)+max(len(w.Text), SampleBytes), grid.MaxRow+SampleBytes)
	w.buffer.Reset()
	w.buffer.WriteString(w.Text)
	_, err := io.CopyN(w.buffer, w.Source, int64(size-len(w.Text)))
	w.Last = errors.Is(err, io.EOF)
	if err != nil && !w.Last {
		return err
	}
	w.Text = w.buffer.String()
	return nil
}

// Parse runs a parser on the window, with more text until it has enough.
func (w *Window) Parse(parser func() error) error {
	for {
		if err := parser(); err == nil || !errors.Is(err, ErrMore) || w.Source == nil {
			return err
		}
		if err := w.fill(); err != nil {
			return err
		}
	}
}

// LineAt returns the line of a place in the window.
func (w *Window) LineAt(at int) int { return w.Line + LineBreaks(w.Text[:at]) }

// LineBreaks counts LF, CRLF and CR.
func LineBreaks(s string) int {
	n := strings.Count(s, "\n")
	if returns := strings.Count(s, "\r"); returns > 0 {
		n += returns - strings.Count(s, "\r\n")
	}
	return n
}
