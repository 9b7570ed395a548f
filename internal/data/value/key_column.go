package value

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Offered returns a table as a server offers it: its own columns, then the fields
// that are wanted, then the Key column of each of those that needs one.
func Offered(t *table.Table, wanted func(field string) bool) *table.Table {
	columns := slices.Clone(t.Columns)
	for _, field := range t.Fields {
		if wanted(field.Name) {
			columns = append(columns, field)
		}
	}
	for _, c := range columns { // range does not see what is appended
		if c.Keyed() {
			columns = append(columns, keyColumn(c, t.Rows))
		}
	}
	return &table.Table{Name: t.Name, Alias: t.Alias, Rows: t.Rows, Columns: columns}
}

func keyColumn(c *table.Column, rows int) *table.Column {
	kind := table.Text
	if c.Collation == table.Instant || c.Collation == table.Magnitude {
		kind = table.Decimal
	}
	b := table.NewBuilder(c.Name, kind, rows)
	for row := range rows {
		switch {
		case c.Null(row):
			b.AddNull()
		case kind == table.Text:
			b.AddExact(spellKey(c, row))
		default:
			n, _ := table.ScanNumber(spellKey(c, row))
			b.AddNumber(n)
		}
	}
	key, _ := b.Column() // see MaxMagnitudeDigits
	key.Role = table.Key
	return key
}

// spellKey spells a cell's key. Its first two cases only save making fractions.
func spellKey(c *table.Column, row int) string {
	switch {
	case c.Collation == table.Instant:
		t, _ := Instant(c.String(row), c.DateOrder)
		return spellInstant(t)
	case c.Collation == table.Magnitude && c.Kind != table.Text:
		return spellMagnitude(scientificOf(c.Number(row).String(), c.Scale))
	}
	return Cell(c, row).Declared(c.Traits).Key(c.Traits).String()
}

// MaxMagnitudeDigits bounds the significant digits of a cell that compares by
// magnitude, so that the keys fit a column.
const MaxMagnitudeDigits = table.MaxDigits - 4
