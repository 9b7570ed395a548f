package value

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Offered returns a table as a server offers it: its own columns, then its fields,
// then the columns that stand in for any of those. wanted chooses among all but the first.
func Offered(t *table.Table, wanted func(name string, role table.Role) bool) *table.Table {
	offered := *t
	offered.Columns, offered.Fields = slices.Clone(t.Columns), nil
	for _, field := range t.Fields {
		if wanted(field.Name, table.Field) {
			offered.Columns = append(offered.Columns, field)
		}
	}
	for _, c := range offered.Columns { // range does not see what is appended
		if c.Keyed() && wanted(c.Name, table.Key) {
			offered.Columns = append(offered.Columns, keyColumn(c, t.Rows))
		}
		if c.Mixed && c.Numbers && !c.Blobs && c.Collation != table.Magnitude && wanted(c.Name, table.Operand) {
			if operand, ok := operandColumn(c, t.Rows); ok {
				offered.Columns = append(offered.Columns, operand)
			}
		}
	}
	return &offered
}

var leadingNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

// LeadingNumber returns the number that a text starts with, as it is spelled, or "0".
func LeadingNumber(text string) string {
	return cmp.Or(leadingNumber.FindString(strings.TrimLeft(text, asciiSpace)), "0")
}

// operandColumn holds what SQLite sums of a column of numbers and text: the number
// that a text starts with, or else 0. It fails where a column cannot hold those.
func operandColumn(c *table.Column, rows int) (*table.Column, bool) {
	b := table.NewBuilder(c.Name, table.Decimal, rows)
	for row := range rows {
		text := strings.TrimLeft(c.String(row), asciiSpace)
		n, ok := table.ScanNumber(LeadingNumber(text))
		switch {
		case !ok || text == "+Inf" || text == "-Inf":
			return nil, false
		case c.Null(row):
			b.AddNull()
		default:
			b.AddNumber(n)
		}
	}
	operand, err := b.Column()
	if err != nil {
		return nil, false
	}
	operand.Role, operand.Floats = table.Operand, table.SomeFloats // a sum over any text is a float
	return operand, true
}

func keyColumn(c *table.Column, rows int) *table.Column {
	kind := table.Text
	if c.Collation == table.Instant || c.Collation == table.Magnitude && !c.Mixed {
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
