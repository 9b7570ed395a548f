package seek

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Helpful returns the key of an index that might answer a query in place of a scan,
// or nil: the columns that it gives values for, and then one that it bounds.
func Helpful(t *schema.Schema, q *shape.Shape, constants []shape.Constants) (key []int) {
	terms := term{&q.Where, constants}.conjuncts()
	ranged, used := -1, 0
	for number := range t.Columns {
		c := keyColumn{Column: &t.Columns[number], number: number}
		if c.Kind == table.Date || c.Upper || c.Lower || c.Digits > 0 {
			c.letters = schema.LowerCase // either case will do
		}
		own, _ := c.split(terms)
		switch e, _ := c.joint(shape.And, own); {
		case !reads(own):
		case e.points:
			key, used = append(key, number), used+len(own)
		case ranged < 0:
			ranged, used = number, used+len(own)
		}
	}
	if ranged >= 0 && used == len(terms) && !q.ReadsAll() && !t.TwoSided {
		key = append(key, ranged)
	}
	has := func(x schema.Index) bool {
		return len(x.Columns) >= len(key) && slices.Equal(x.Columns[:len(key)], key)
	}
	if slices.ContainsFunc(t.Indexes, has) {
		return nil
	}
	return key
}
