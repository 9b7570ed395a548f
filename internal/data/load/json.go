package load

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

var jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*("([^"\\]|\\.)*"\s*:|\})`)

func looksLikeJSON(text, ending string) bool {
	return ending == ".json" || ending == ".jsonl" || ending == ".ndjson" || jsonStart.MatchString(text)
}

// jsonReader finds where each row's keys and values lie, which keeps their order,
// their lines and a bound on memory. encoding/json reads the values.
type jsonReader struct {
	*window
	*grid
	offset  int // characters of the line that lie before the window
	byKey   map[string]*jsonColumn
	members []member
	nested  remarks
}

type jsonColumn struct {
	*rawColumn
	seenIn int // the last row that had the key, from 1
	nested bool
}

type member struct {
	key, value string // as written
	at         int
}

const jsonHint = "\nhint: JSON must hold one object for each row, one after another or in an array"

func (l *loader) readJSON(w *window) (*grid, error) {
	j := &jsonReader{window: w, grid: l.newGrid(typedJSON, "line"), byKey: map[string]*jsonColumn{}}
	first, err := j.peek()
	switch {
	case errors.Is(err, io.EOF):
		return nil, errEmpty
	case first == '[':
		l.report.fact("format", "JSON")
		err = j.readArray()
	default:
		l.report.fact("format", "JSON Lines")
		for err == nil {
			if err = j.parse(j.readObject); err == nil {
				_, err = j.peek()
			}
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	if len(j.columns) == 0 {
		return nil, errors.New("the file names no column" + jsonHint)
	}
	j.nested.addTo(&l.report)
	return j.grid, nil
}

// readArray returns io.EOF when all is well.
func (j *jsonReader) readArray() error {
	for mark := byte('['); mark != ']'; {
		j.take(1)
		next, err := j.peek()
		if err == nil && next != ']' {
			if err = j.parse(j.readObject); err == nil {
				next, err = j.peek()
			}
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if mark = next; mark != ',' && mark != ']' {
			return j.expected(0, ", or ]")
		}
	}
	j.take(1)
	if _, err := j.peek(); err != nil {
		return err
	}
	return j.expected(0, "the end of the file")
}

// take passes n bytes, which do not end between a CR and its LF.
func (j *jsonReader) take(n int) {
	j.line = j.lineAt(n)
	if end := strings.LastIndexAny(j.text[:n], "\r\n"); end >= 0 {
		j.offset = utf8.RuneCountInString(j.text[end+1 : n])
	} else {
		j.offset += utf8.RuneCountInString(j.text[:n])
	}
	j.text = j.text[n:]
}

// peek passes white space and returns the next byte, or io.EOF.
func (j *jsonReader) peek() (next byte, err error) {
	err = j.parse(func() error {
		at := j.skipSpace(0)
		if at == len(j.text) && !j.last {
			return errMore
		}
		if j.take(at); j.text == "" {
			return io.EOF
		}
		next = j.text[0]
		return nil
	})
	return next, err
}

func (j *jsonReader) skipSpace(at int) int {
	for at < len(j.text) && (j.text[at] == ' ' || j.text[at] == '\n' || j.text[at] == '\r' || j.text[at] == '\t') {
		at++
	}
	return at
}

func (j *jsonReader) fault(at int, err error) error {
	j.take(at)
	return fmt.Errorf("line %d, column %d: %w", j.line, j.offset+1, err)
}

func (j *jsonReader) expected(at int, want string) error {
	switch {
	case at < len(j.text):
		return j.fault(at, fmt.Errorf("expected %s, found %.1q%s", want, j.text[at:], jsonHint))
	case j.last:
		return j.fault(at, fmt.Errorf("expected %s, found the end of the file\nhint: check that the file is complete", want))
	}
	return errMore
}

func (j *jsonReader) has(at int, b byte) bool { return at < len(j.text) && j.text[at] == b }

func (j *jsonReader) readObject() error {
	if !j.has(0, '{') {
		return j.expected(0, "{")
	}
	j.members = j.members[:0]
	at := j.skipSpace(1)
	for !j.has(at, '}') {
		if !j.has(at, '"') {
			return j.expected(at, "a key in double quotes")
		}
		end := valueEnd(j.text, at)
		key := j.text[at:end]
		if at = j.skipSpace(end); !j.has(at, ':') {
			return j.expected(at, ":")
		}
		at = j.skipSpace(at + 1)
		if end = valueEnd(j.text, at); end == at {
			return j.expected(at, "a value")
		}
		if j.members = append(j.members, member{key, j.text[at:end], at}); len(j.members) > maxColumns {
			return j.fault(at, errColumns)
		}
		if at = j.skipSpace(end); j.has(at, ',') {
			at = j.skipSpace(at + 1)
		} else if !j.has(at, '}') {
			return j.expected(at, ", or }")
		}
	}
	if bad := j.source.fault(j.text[:at]); bad >= 0 {
		return j.fault(bad, j.source.invalid())
	}
	for _, m := range j.members {
		if err := j.store(m); err != nil {
			return j.fault(m.at, err)
		}
	}
	line := j.line
	j.take(at + 1)
	return j.endRow(line)
}
