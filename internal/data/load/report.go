package load

import (
	"fmt"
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

func (r *Report) fact(label, format string, args ...any) {
	r.Facts = append(r.Facts, Fact{label, render.Safe(fmt.Sprintf(format, args...))})
}

func (r *Report) note(format string, args ...any) {
	r.Notes = append(r.Notes, render.Safe(fmt.Sprintf(format, args...)))
}

// remarks gather what is said of several columns, so that a wide table gets
// each note once.
type remarks struct {
	order   []remark
	columns map[remark][]string
}

// A remark is a fact if it has a label, and else a note.
type remark struct{ label, text string }

func (m *remarks) add(column, label, format string, args ...any) {
	r := remark{label, fmt.Sprintf(format, args...)}
	if m.columns == nil {
		m.columns = map[remark][]string{}
	}
	if m.columns[r] == nil {
		m.order = append(m.order, r)
	}
	m.columns[r] = append(m.columns[r], column)
}

func (m *remarks) addTo(report *Report) {
	for _, r := range m.order {
		columns := "column " + listed(m.columns[r], 3)
		if len(m.columns[r]) > 1 {
			columns = "columns " + listed(m.columns[r], 3)
		}
		if r.label == "" {
			report.note("%s: %s", columns, r.text)
		} else {
			report.fact(r.label, "%s, in %s", r.text, columns)
		}
	}
}

// listed quotes the first few names, and counts the rest.
func listed(names []string, few int) string {
	var shown []string
	for _, name := range names[:min(few, len(names))] {
		shown = append(shown, quote(name))
	}
	if len(names) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-few)
	}
	return strings.Join(shown, ", ")
}

// quote shows a name or a cell in a message.
func quote(s string) string {
	if short := fmt.Sprintf("%.60s", s); short != s {
		s = short + "..."
	}
	return strconv.Quote(s)
}

// tally counts lines of one sort, and keeps the first.
type tally struct{ count, first int }

func (t *tally) add(line int) {
	if t.count++; t.count == 1 {
		t.first = line
	}
}

func (t tally) in(unit string) string {
	if t.count == 1 {
		return fmt.Sprintf("%s %d", unit, t.first)
	}
	return fmt.Sprintf("%s %d and %d more", unit, t.first, t.count-1)
}
