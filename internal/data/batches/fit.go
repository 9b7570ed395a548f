package batches

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// match returns the columns of new rows in the order of a schema's Named ones.
func match(s *schema.Schema, t *table.Table) (columns []*table.Column, err error) {
	var names []string
	for _, c := range s.Shown() {
		names = append(names, c.Name)
	}
	hint := "\nhint: the table's columns are: " + strings.Join(names, ", ")
	for _, c := range t.Columns {
		if i := s.Find(c.Name); i < 0 || i >= len(names) {
			return nil, fault.Usage("the table has no column %q%s", c.Name, hint)
		}
	}
	given := slices.Concat(t.Columns, t.Fields)
	for _, described := range Named(s) {
		at := slices.IndexFunc(given, func(c *table.Column) bool { return table.Fold(c.Name) == table.Fold(described.Name) })
		switch {
		case at >= 0:
			columns = append(columns, given[at])
			if err := fits(&described, given[at], t.Rows); err != nil {
				return nil, err
			}
		case described.Role == table.Field: // no new row has it
			columns = append(columns, &table.Column{Nulls: slices.Repeat([]bool{true}, t.Rows)})
		default:
			return nil, fault.Usage("the new rows lack the column %q%s", described.Name, hint)
		}
	}
	return columns, nil
}

// fits refuses new cells that would not compare as those of their column do.
func fits(described *schema.Column, c *table.Column, rows int) error {
	for row := range rows {
		if c.Null(row) {
			continue
		}
		text, holds := c.String(row), described.Kind.String()
		ok := c.Kind == described.Kind || described.Numeric() && (c.Kind == table.Integer || c.Kind == table.Decimal)
		switch {
		case ok && described.Collation == table.Magnitude && c.Kind != table.Text:
			ok, holds = len(strings.Trim(text, "-0.")) <= value.MaxMagnitudeDigits, "numbers of fewer digits"
		case !ok || c.Kind != table.Text:
		case described.Collation == table.Instant:
			_, ok = value.Instant(text, described.DateOrder)
			ok, holds = ok && c.DateOrder&^described.DateOrder == 0, "timestamps, in the spelling that it was encrypted with"
		case described.Collation == table.Boolean:
			_, ok = value.Truth(text)
			holds = "true and false"
		case described.Numbers && !described.Mixed:
			ok, holds = value.String(text).Declared(described.Traits).IsNumber(), "numbers"
		case described.Blobs && !described.Mixed:
			ok, holds = value.String(text).Declared(described.Traits).Type == value.Blob, "BLOBs"
		}
		if !ok {
			return fault.Usage("column %q holds %s, and new row %d has the %s %.40q\n"+
				"hint: --type and --null say how to read the new rows; to change a column's type, decrypt the table and encrypt it again",
				described.Name, holds, row+1, c.Kind, text)
		}
	}
	return nil
}
