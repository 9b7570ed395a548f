package jsonrows

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/load/window"
	"github.com/gopdq/gopdq/internal/data/table"
)

// valueEnd returns where the value that starts at that place ends, by its quotes
// and brackets alone.
func valueEnd(text string, at int) int {
	for depth := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			for at++; at < len(text) && text[at] != '"' && text[at] != '\n'; at++ {
				if text[at] == '\\' {
					at++
				}
			}
			if depth == 0 {
				return min(at+1, len(text))
			}
		case '{', '[':
			depth++
		case '}', ']':
			depth--
			if depth <= 0 {
				return at + 1 + depth
			}
		case ',', ' ', '\t', '\r', '\n':
			if depth == 0 {
				return at
			}
		}
	}
	return len(text)
}

func (j *jsonReader) store(m member) error {
	key, err := unquote(m.key)
	if err != nil {
		return err
	}
	c := j.byKey[key]
	if c == nil {
		if err := j.AddColumn(key); err != nil {
			return err
		}
		c = &jsonColumn{Column: j.Columns[len(j.Columns)-1]}
		j.byKey[c.Name] = c
	}
	if c.seenIn > j.Rows {
		return fmt.Errorf("the key %s appears twice in one object\nhint: remove or rename one", report.Quote(key))
	}
	c.seenIn = j.Rows + 1
	value, err := jsonCell(m.value)
	if err != nil {
		return err
	}
	if len(value.Text) > grid.MaxCell {
		return grid.ErrCell
	}
	if nested := m.value[0] == '{' || m.value[0] == '['; nested && !c.nested {
		c.nested = true
		j.nested.Add(key, "", `objects and arrays were kept as JSON text; a query names an object's field as in "COLUMN.key"`)
	}
	c.Put(j.Rows, value)
	if m.value[0] == '{' {
		j.storeFields(c.Name, value.Text, 1)
	}
	return nil
}

// Objects may use their keys as data, and every field takes memory in every row.
const (
	maxFields     = 128
	maxFieldDepth = 8
)

// storeFields stores the members of a valid object as the fields path.key. Of a
// repeated key it keeps the first, as SQLite's json_extract does.
func (j *jsonReader) storeFields(path, object string, depth int) {
	inner := &jsonReader{Window: &window.Window{Text: object, Last: true}}
	members, _, _ := inner.scanMembers(nil, 1) // it can only stop at too many
	for _, m := range members {
		key, _ := unquote(m.key)
		name := path + "." + key
		c := j.byPath[name]
		if c == nil && len(j.Fields) < maxFields {
			c = &jsonColumn{Column: &grid.Column{Name: name, Role: table.Field}}
			j.byPath[name], j.Fields = c, append(j.Fields, c.Column)
		}
		if c == nil && !j.crowded {
			j.crowded = true
			j.Report.Note("the objects have more than %d nested fields; a query can name only the first %[1]d", maxFields)
		}
		if c == nil || c.seenIn > j.Rows {
			continue
		}
		c.seenIn = j.Rows + 1
		value, _ := jsonCell(m.value)
		c.Put(j.Rows, value)
		if m.value[0] == '{' && depth < maxFieldDepth {
			j.storeFields(name, m.value, depth+1)
		}
	}
}

func jsonCell(value string) (grid.Cell, error) {
	switch value {
	case "null":
		return grid.Cell{}, nil
	case "true":
		return grid.Cell{Text: "1", Storage: grid.AsTruth}, nil
	case "false":
		return grid.Cell{Text: "0", Storage: grid.AsTruth}, nil
	case "NaN", "Infinity", "-Infinity": // not JSON, but Python writes them
		return grid.Cell{Text: value}, nil
	}
	if value[0] == '"' {
		text, err := unquote(value)
		return grid.Cell{Text: text}, err
	}
	if value[0] != '{' && value[0] != '[' && json.Valid([]byte(value)) {
		if _, fits := table.ScanNumber(value); fits {
			return grid.Cell{Text: value, Storage: grid.AsNumber}, nil
		}
		return grid.Cell{Text: value}, nil
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, []byte(value)); err != nil {
		return grid.Cell{}, notJSON(value, err)
	}
	return grid.Cell{Text: compact.String()}, nil
}

// unquote returns a JSON string's text, trimmed.
func unquote(quoted string) (text string, err error) {
	if len(quoted) > 1 && quoted[len(quoted)-1] == '"' && strings.IndexByte(quoted, '\\') < 0 {
		return grid.Trim(quoted[1 : len(quoted)-1]), nil
	}
	var escaped string
	if err := json.Unmarshal([]byte(quoted), &escaped); err != nil {
		return "", notJSON(quoted, err)
	}
	return grid.Trim(escaped), nil
}

func notJSON(value string, err error) error {
	return fmt.Errorf("%s is not JSON: %w\nhint: mend that value, or export the file again", report.Quote(value), err)
}
