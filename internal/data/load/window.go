package load

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// sampleBytes is how much text is read at a time, and how much a guess sees.
const sampleBytes = 512 << 10

// errMore says that a record runs past the window's end. Its parser starts
// again after a fill, which doubles the window, so the work stays linear.
var errMore = errors.New("more input is needed")

// window is the unread text that is in memory. Cells are substrings of it.
type window struct {
	source *decoder
	text   string
	line   int  // of the start of text
	last   bool // nothing follows text
	buffer *bytes.Buffer
}

func (w *window) fill() error {
	if len(w.text) > maxRow {
		return fmt.Errorf("line %d: %w", w.line, errRow)
	}
	size := min(len(w.text)+max(len(w.text), sampleBytes), maxRow+sampleBytes)
	w.buffer.Reset()
	w.buffer.WriteString(w.text)
	_, err := io.CopyN(w.buffer, w.source, int64(size-len(w.text)))
	if w.last = errors.Is(err, io.EOF); err != nil && !w.last {
		return err
	}
	w.text = w.buffer.String()
	return nil
}

// parse runs a parser on the window, with more text until it has enough.
func (w *window) parse(parser func() error) error {
	for {
		if err := parser(); err == nil || !errors.Is(err, errMore) || w.source == nil {
			return err
		}
		if err := w.fill(); err != nil {
			return err
		}
	}
}

// lineAt returns the line of a place in the window.
func (w *window) lineAt(at int) int { return w.line + lineBreaks(w.text[:at]) }

func lineBreaks(s string) int {
	n := strings.Count(s, "\n")
	if returns := strings.Count(s, "\r"); returns > 0 {
		n += returns - strings.Count(s, "\r\n")
	}
	return n
}

// trim removes padding, and the mark that ends a DOS file.
func trim(s string) string {
	if s == "" || graphic(s[0]) && graphic(s[len(s)-1]) {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == 0x1a })
}

func graphic(b byte) bool { return ' ' < b && b < utf8.RuneSelf }
