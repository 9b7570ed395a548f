// Package report gathers what a user should hear of how a file was read.
package report

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/internal/base/render"
)

// Report says how a file was read. All its text is safe for a terminal.
type Report struct {
	Facts []Fact   // what was found or guessed, in the order to show it
	Notes []string // guesses that the user should see; one line each
}

// Fact is one thing about the reading, such as the separator.
type Fact struct{ Label, Value string }

// Fact adds a fact.
func (r *Report) Fact(label, format string, args ...any) {
	r.Facts = append(r.Facts, Fact{label, render.Safe(fmt.Sprintf(format, args...))})
}

// Note adds a note.
func (r *Report) Note(format string, args ...any) {
	r.Notes = append(r.Notes, render.Safe(fmt.Sprintf(format, args...)))
}

// NotesWithout returns the notes that name none of these columns.
func (r *Report) NotesWithout(columns []string) []string {
	return slices.DeleteFunc(slices.Clone(r.Notes), func(note string) bool {
		return slices.ContainsFunc(columns, func(name string) bool { return strings.Contains(note, render.Safe(Quote(name))) })
	})
}

// Remarks gathers what is said of several columns, so that a wide table gets
// each note once.
type Remarks struct {
	order   []remark
	columns map[remark][]string
}

// A remark is a fact if it has a label, and else a note.
type remark struct{ label, text string }

// Add says something of a column.
func (m *Remarks) Add(column, label, format string, args ...any) {
	r := remark{label, fmt.Sprintf(format, args...)}
	if m.columns == nil {
		m.columns = map[remark][]string{}
	}
	if m.columns[r] == nil {
		m.order = append(m.order, r)
	}
	m.columns[r] = append(m.columns[r], column)
}

// AddTo adds what has been said to a report.
func (m *Remarks) AddTo(report *Report) {
	for _, r := range m.order {
		columns := "column " + Listed(m.columns[r], 3)
		if len(m.columns[r]) > 1 {
			columns = "columns " + Listed(m.columns[r], 3)
		}
		if r.label == "" {
			report.Note("%s: %s", columns, r.text)
		} else {
			report.Fact(r.label, "%s, in %s", r.text, columns)
		}
	}
}

// Listed quotes the first few names, and counts the rest.
func Listed(names []string, few int) string {
	var shown []string
	for _, name := range names[:min(few, len(names))] {
		shown = append(shown, Quote(name))
	}
	if len(names) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-few)
	}
	return strings.Join(shown, ", ")
}

// Quote shows a name or a cell in a message.
func Quote(s string) string {
	if short := fmt.Sprintf("%.60s", s); short != s {
		s = short + "..."
	}
	return strconv.Quote(s)
}

// Tally counts lines of one sort, and keeps the first.
type Tally struct{ count, first int }

// Add counts a line.
func (t *Tally) Add(line int) {
	t.count++
	if t.count == 1 {
		t.first = line
	}
}

// NoteIn adds a note on the lines, if there are any.
func (t *Tally) NoteIn(r *Report, unit, what string) {
	if t.count == 1 {
		r.Note("%s %d: %s", unit, t.first, what)
	} else if t.count > 1 {
		r.Note("%s %d and %d more: %s", unit, t.first, t.count-1, what)
	}
}

// ErrOption is wrapped by every error that an option's value causes.
var ErrOption = errors.New("bad option")

// BadOption returns the error for a flag's value.
func BadOption(flag, value, hint string) error {
	return fmt.Errorf("%w %s %q\nhint: %s", ErrOption, flag, value, hint)
}
