package load

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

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
			if depth--; depth <= 0 {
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
		if err := j.addColumn(key); err != nil {
			return err
		}
		c = &jsonColumn{rawColumn: j.columns[len(j.columns)-1]}
		j.byKey[c.name] = c
	}
	if c.seenIn > j.rows {
		return fmt.Errorf("the key %s appears twice in one object\nhint: remove or rename one", quote(key))
	}
	c.seenIn = j.rows + 1
	value, err := jsonCell(m.value)
	if err != nil {
		return err
	}
	if len(value.text) > maxCell {
		return errCell
	}
	if nested := m.value[0] == '{' || m.value[0] == '['; nested && !c.nested {
		c.nested = true
		j.nested.add(key, "", "objects and arrays were kept as JSON text")
	}
	c.put(j.rows, value.text, value.number)
	return nil
}

func jsonCell(value string) (cell, error) {
	switch value {
	case "null":
		return cell{}, nil
	case "true":
		return cell{"1", true}, nil
	case "false":
		return cell{"0", true}, nil
	case "NaN", "Infinity", "-Infinity": // not JSON, but Python writes them
		return cell{text: value}, nil
	}
	if value[0] == '"' {
		text, err := unquote(value)
		return cell{text: text}, err
	}
	if value[0] != '{' && value[0] != '[' && json.Valid([]byte(value)) {
		_, fits := table.ScanNumber(value)
		return cell{value, fits}, nil
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, []byte(value)); err != nil {
		return cell{}, notJSON(value, err)
	}
	return cell{text: compact.String()}, nil
}

// unquote returns a JSON string's text, trimmed.
func unquote(quoted string) (text string, err error) {
	if len(quoted) > 1 && quoted[len(quoted)-1] == '"' && strings.IndexByte(quoted, '\\') < 0 {
		return trim(quoted[1 : len(quoted)-1]), nil
	}
	var escaped string
	if err := json.Unmarshal([]byte(quoted), &escaped); err != nil {
		return "", notJSON(quoted, err)
	}
	return trim(escaped), nil
}

func notJSON(value string, err error) error {
	return fmt.Errorf("%s is not JSON: %w\nhint: mend that value, or export the file again", quote(value), err)
}
