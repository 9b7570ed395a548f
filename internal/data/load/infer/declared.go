package infer

import (
	"strings"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// inferDeclared gives a database's column the type that its cells are stored in.
// With several, it is a text column whose traits keep them apart.
func (c *column) inferDeclared() table.Kind {
	var first [grid.AsBlob + 1]sighting
	hidden, bits := false, true
	for row, cell := range c.present() {
		first[cell.Storage].see(row, cell.Text)
		hidden = hidden || cell.Storage == grid.AsFloat && !showsFloat(cell.Text)
		bits = bits && (cell.Text == "0" || cell.Text == "1")
	}
	numbers, texts, blobs := first[grid.AsNumber].seen || first[grid.AsFloat].seen, first[grid.AsText].seen, first[grid.AsBlob].seen
	switch {
	case hidden && first[grid.AsNumber].seen:
		c.traits.Floats = table.SomeFloats
	case hidden:
		c.traits.Floats = table.AllFloats
	}
	if c.Declared.Affinity == table.ToNothing {
		c.traits.Affinity = table.ToNothing
	}
	if numbers && !texts && !blobs {
		if bits && c.Declared.Boolean {
			c.collate(table.Boolean, "Booleans")
		}
		c.surveyNumbers()
		return table.Decimal
	}
	if !numbers && !blobs {
		c.surveyDates()
		if !c.dates.stray.seen && c.dates.count > 0 {
			return table.Date
		}
		c.surveyText()
	}
	c.noteUnnormal()
	if c.traits.Collation != table.Boolean {
		c.traits.Affinity = c.Declared.Affinity
	}
	c.traits.Numbers, c.traits.Blobs = numbers, blobs
	if blobs {
		c.note("BLOBs print as hexadecimal text, after 0x")
	}
	if numbers || texts && blobs {
		c.describeMixed(first[grid.AsText], first[grid.AsBlob])
	}
	return table.Text
}

// showsFloat reports whether a float is spelled here as SQLite would spell it, which
// it does with a point, 15 digits, and an exponent if it is very small.
func showsFloat(text string) bool {
	digits := strings.TrimLeft(text, "-0.")
	return strings.Contains(text, ".") && !strings.Contains(text, ".0000") && len(digits) <= 15
}

// describeMixed takes the first text and the first BLOB of a column of several types.
func (c *column) describeMixed(text, blob sighting) {
	c.traits.Mixed = true
	for row, cell := range c.present() {
		if cell.Storage == grid.AsText && value.String(cell.Text).Declared(c.traits).Type != value.Text {
			c.traits.Blurred, c.traits.Obstacle = true, c.holds(sighting{row, cell.Text, true})
			c.note("%s as text, which cannot be told from the column's other types; --type gives it one type", c.traits.Obstacle)
			return
		}
	}
	if !text.seen {
		text = blob
	}
	c.traits.Obstacle = c.holds(text)
	if c.traits.Numbers {
		c.note("%s, which as in SQLite is greater than every number; if it means no value, name it with --null", c.traits.Obstacle)
	}
}
