package jsonrows

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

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

// peek passes white space and remarks, and returns the next byte, or io.EOF.
func (j *jsonReader) peek() (byte, error) {
	for {
		line := ""
		next, err := j.peekByte()
		if next == '#' || next == '/' || next == '`' {
			err = j.Parse(func() error {
				if !j.Last && !strings.ContainsAny(j.Text, "\r\n") {
					return window.ErrMore
				}
				line = remarkLine.FindString(j.Text)
				return nil
			})
		}
		if line == "" {
			return next, err
		}
		j.remarks.Add(j.Line)
		j.take(len(line))
	}
}

func (j *jsonReader) peekByte() (next byte, err error) {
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
