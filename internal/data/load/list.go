package load

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/data/load/grid"
)

// maxListBytes is far more than the values of any query take.
const maxListBytes = 64 << 20

// List reads the values in a file, or in stdin for "-": one on each line, or in the
// one column of a sheet. They stay text, and there is no header. encoding, which may
// be meant for another file, counts only if this one is not UTF-8.
func List(ctx context.Context, path, encoding string) (values, notes []string, err error) {
	data, err := readList(path)
	if err != nil {
		return nil, nil, err
	}
	o := Options{Separator: "none", Header: "none", Types: map[string]string{"column1": "text"}}
	if !utf8.Valid(data) {
		o.Encoding = encoding
	}
	l, err := newLoader(ctx, "list", o)
	if err != nil {
		return nil, nil, err
	}
	t, r, err := only(l.load(path, bytes.NewReader(data)))
	if errors.Is(err, grid.ErrEmpty) {
		return nil, nil, fmt.Errorf("%s has no values\nhint: give a file with one value a line", render.Safe(path))
	} else if err != nil {
		return nil, nil, err
	}
	if len(t.Columns) > 1 {
		return nil, nil, fmt.Errorf("%s has %d columns\nhint: give a file with one value a line", render.Safe(path), len(t.Columns))
	}
	separated := 0
	for row := range t.Rows {
		if c := t.Columns[0]; !c.Null(row) {
			values = append(values, c.String(row))
			if strings.ContainsAny(c.String(row), ",;\t") {
				separated++
			}
		}
	}
	if 2*separated > len(values) {
		r.Note("each line is one value, with its commas, semicolons and tabs")
	}
	return values, r.NotesWithout([]string{t.Columns[0].Name}), nil
}

func readList(path string) (data []byte, err error) {
	file := os.Stdin
	if path != "-" {
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	data, err = io.ReadAll(io.LimitReader(file, maxListBytes+1))
	if len(data) > maxListBytes {
		return nil, fmt.Errorf("%s is too long for a list\nhint: split it over several queries", render.Safe(path))
	}
	return data, err
}
