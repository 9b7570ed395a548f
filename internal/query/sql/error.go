package sql

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"

	"github.com/gopdq/gopdq/internal/base/render"
)

// Error is a fault at a place in a query.
type Error struct {
	Span
	Message string
	Hint    string // the way out; may be empty

	text string
}

// Errorf returns an error about that span of the query's text.
func Errorf(text string, at Span, format string, args ...any) *Error {
	return &Error{Span: at, Message: fmt.Sprintf(format, args...), text: text}
}

// WithHint sets the hint and returns e.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// Error returns the message, the query's line with carets under the place, and
// the hint.
func (e *Error) Error() string {
	s := render.Safe(e.Message)
	if strings.TrimSpace(e.text) != "" {
		s += e.excerpt()
	}
	if e.Hint != "" {
		s += "\nhint: " + render.Safe(e.Hint)
	}
	return s
}

// How many characters of a line are shown before the place, and from it on.
const (
	shownBefore = 60
	shownAfter  = 50
)

func (e *Error) excerpt() string {
	text := strings.TrimRight(e.text, " \t\r\n")
	start := min(max(e.Start, 0), len(text))
	before := text[strings.LastIndexAny(text[:start], "\r\n")+1 : start]
	after := text[start:]
	if end := strings.IndexAny(after, "\r\n"); end >= 0 {
		after = after[:end]
	}
	if runes := []rune(before); len(runes) > shownBefore {
		before = "..." + string(runes[len(runes)-shownBefore:])
	}
	more := ""
	if utf8.RuneCountInString(after) > shownAfter {
		after, more = fmt.Sprintf("%.*s", shownAfter, after), "..."
	}
	marked := after[:min(max(e.End-start, 0), len(after))]
	margin := "  "
	if strings.Contains(text, "\n") {
		margin = fmt.Sprintf("  line %d: ", 1+strings.Count(text[:start], "\n"))
	}
	before = margin + visible(before)
	return "\n" + before + visible(after) + more + "\n" +
		strings.Repeat(" ", runewidth.StringWidth(before)) +
		strings.Repeat("^", max(1, runewidth.StringWidth(visible(marked))))
}

var blanks = strings.NewReplacer("\t", " ", byteOrderMark, "")

func visible(s string) string { return render.Safe(blanks.Replace(s)) }
