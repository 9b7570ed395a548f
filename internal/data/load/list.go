package load

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/data/table"
)

// List reads the values in a file, or in stdin for "-": one on each line, or in the
// one column of a sheet. They stay text, and there is no header.
func List(ctx context.Context, path string) (values, notes []string, err error) {
	o := Options{Separator: "none", Header: "none", Types: map[string]string{"column1": "text"}}
	var t *table.Table
	var r *Report
	if path == "-" {
		t, r, err = Read(ctx, "", os.Stdin, o)
	} else {
		t, r, err = File(ctx, path, o)
	}
	if err != nil {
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
