// Package jsonrows reads JSON that has an object for each row.
package jsonrows

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

var jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*("([^"\\]|\\.)*"\s*:|\})`)

// Starts reports whether a text starts as rows of JSON do.
func Starts(text string) bool { return jsonStart.MatchString(text) }

// jsonReader finds where each row's keys and values lie, which keeps their order,
// their lines and a bound on memory. encoding/json reads the values.
type jsonReader struct {
	*window.Window
	*grid.Grid
	offset  int // characters of the line that lie before the window
	byKey   map[string]*jsonColumn
	members []member
	nested  report.Remarks

	byPath  map[string]*jsonColumn // the fields
	crowded bool                   // there are more than it holds
}

type jsonColumn struct {
	*grid.Column
	seenIn int // the last row that had the key, from 1
	nested bool
}

type member struct {
	key, value string // as written
	at         int
}

const jsonHint = "\nhint: JSON must hold one object for each row, one after another or in an array"

// Read puts the text's rows in the grid. With lines, a lone object is a row
// even if it holds an array of objects.
func Read(g *grid.Grid, w *window.Window, lines bool) error {
	g.Source = grid.FromJSON
	j := &jsonReader{Window: w, Grid: g, byKey: map[string]*jsonColumn{}, byPath: map[string]*jsonColumn{}}
	first, err := j.peek()
	if errors.Is(err, io.EOF) {
		return grid.ErrEmpty
	}
	var wrapper *wrapper
	if first == '{' && !lines {
		wrapper, err = j.findWrapper()
	}
	switch {
	case err != nil:
	case wrapper != nil:
		g.Report.Fact("format", "JSON")
		err = j.readWrapped(wrapper)
	case first == '[':
		g.Report.Fact("format", "JSON")
		err = j.readArray()
		if err == nil {
			err = j.readEnd()
		}
	default:
		g.Report.Fact("format", "JSON Lines")
		err = j.readLines()
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if len(j.Columns) == 0 {
		return errors.New("the file names no column" + jsonHint)
	}
	j.nested.AddTo(&g.Report)
	return nil
}

// readLines returns io.EOF when all is well.
func (j *jsonReader) readLines() error {
	for {
		if err := j.Parse(j.readObject); err != nil {
			return err
		}
		if _, err := j.peek(); err != nil {
			return err
		}
	}
}

// readArray reads the array of rows that the window starts with.
func (j *jsonReader) readArray() error {
	for mark := byte('['); mark != ']'; {
		j.take(1)
		next, err := j.peek()
		if err == nil && next != ']' {
			err = j.Parse(j.readObject)
		}
		if err == nil {
			next, err = j.peek()
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if next != ',' && next != ']' {
			return j.expected(0, ", or ]")
		}
		mark = next
	}
	j.take(1)
	return nil
}

// readEnd returns io.EOF if only white space is left.
func (j *jsonReader) readEnd() error {
	if _, err := j.peek(); err != nil {
		return err
	}
	return j.expected(0, "the end of the file")
}

// take passes n bytes, which do not end between a CR and its LF.
func (j *jsonReader) take(n int) {
	j.Line = j.LineAt(n)
	if end := strings.LastIndexAny(j.Text[:n], "\r\n"); end >= 0 {
		j.offset = utf8.RuneCountInString(j.Text[end+1 : n])
	} else {
		j.offset += utf8.RuneCountInString(j.Text[:n])
	}
	j.Text = j.Text[n:]
}

// peek passes white space and returns the next byte, or io.EOF.
func (j *jsonReader) peek() (next byte, err error) {
	err = j.Parse(func() error {
		at := j.skipSpace(0)
		if at == len(j.Text) && !j.Last {
			return window.ErrMore
		}
		j.take(at)
		if j.Text == "" {
			return io.EOF
		}
		next = j.Text[0]
		return nil
	})
	return next, err
}

func (j *jsonReader) skipSpace(at int) int {
	for at < len(j.Text) && (j.Text[at] == ' ' || j.Text[at] == '\n' || j.Text[at] == '\r' || j.Text[at] == '\t') {
		at++
	}
	return at
}

func (j *jsonReader) fault(at int, err error) error {
	j.take(at)
	return fmt.Errorf("line %d, column %d: %w", j.Line, j.offset+1, err)
}

func (j *jsonReader) expected(at int, want string) error {
	switch {
	case at < len(j.Text):
		return j.fault(at, fmt.Errorf("expected %s, found %.1q%s", want, j.Text[at:], jsonHint))
	case j.Last:
		return j.fault(at, fmt.Errorf("expected %s, found the end of the file\nhint: check that the file is complete", want))
	}
	return window.ErrMore
}

func (j *jsonReader) has(at int, b byte) bool { return at < len(j.Text) && j.Text[at] == b }

// scanMembers appends the members of an object, from the one at that place on, and
// returns where its closing brace is.
func (j *jsonReader) scanMembers(members []member, at int) ([]member, int, error) {
	for at = j.skipSpace(at); !j.has(at, '}'); {
		if !j.has(at, '"') {
			return members, 0, j.expected(at, "a key in double quotes")
		}
		end := valueEnd(j.Text, at)
		key := j.Text[at:end]
		at = j.skipSpace(end)
		if !j.has(at, ':') {
			return members, 0, j.expected(at, ":")
		}
		at = j.skipSpace(at + 1)
		end = valueEnd(j.Text, at)
		if end == at {
			return members, 0, j.expected(at, "a value")
		}
		members = append(members, member{key, j.Text[at:end], at})
		if len(members) > grid.MaxColumns {
			return members, 0, j.fault(at, grid.ErrColumns)
		}
		at = j.skipSpace(end)
		if j.has(at, ',') {
			at = j.skipSpace(at + 1)
		} else if !j.has(at, '}') {
			return members, 0, j.expected(at, ", or }")
		}
	}
	return members, at, nil
}

// readObject reads the row that the window starts with.
func (j *jsonReader) readObject() error {
	if !j.has(0, '{') {
		return j.expected(0, "{")
	}
	members, at, err := j.scanMembers(j.members[:0], 1)
	if err != nil {
		return err
	}
	j.members = members
	if bad := j.Window.Source.Fault(j.Text[:at]); bad >= 0 {
		return j.fault(bad, j.Window.Source.Invalid())
	}
	for _, m := range j.members {
		if err := j.store(m); err != nil {
			return j.fault(m.at, err)
		}
	}
	line := j.Line
	j.take(at + 1)
	return j.EndRow(line)
}
