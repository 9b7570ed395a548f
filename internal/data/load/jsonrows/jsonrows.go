// Package jsonrows reads JSON that has an object for each row.
package jsonrows

import (
	"errors"
	"io"
	"regexp"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

// remark matches a comment's line, or one that opens or closes a block of Markdown.
const remark = "(?:#|//|```)[^\r\n]*"

var remarkLine = regexp.MustCompile("^" + remark)

var jsonStart = regexp.MustCompile(`^\s*(` + remark + `\s*)*(\[\s*)?\{\s*("([^"\\]|\\.)*"\s*:|\})`)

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
	remarks report.Tally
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
	j.remarks.NoteIn(&g.Report, "line", "a comment, which was skipped")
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
