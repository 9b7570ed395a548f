package schema

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
)

// What a client reads of the schema of a table in the clear: its bytes, and the
// elements of its columns' fields and lists.
const (
	MaxBytes    = 32 << 20
	MaxElements = 1 << 22

	// The spare ones are for what a server adds, such as notes and indexes, and for
	// the fields of the most columns that there can be.
	spareBytes    = 1 << 20
	spareElements = 48 * maxColumns
)

// fit describes columns again without their lists, longest first, until the schema is
// within these bounds. Lists only make queries cheaper.
func (s *Schema) fit(t *table.Table, bytes, elements int) {
	measure := func(c *Column) (int, int) {
		encoded, _ := json.Marshal(c) // plain data, which cannot fail
		return len(encoded), len(c.Values) + len(c.Tails)
	}
	var listed []int
	sizes := make([]int, len(s.Columns))
	for i := range s.Columns {
		c := &s.Columns[i]
		size, count := measure(c)
		sizes[i], bytes, elements = size, bytes-size, elements-count
		if c.Kind == table.Text && (count > 0 || c.Alphabet != "") {
			listed = append(listed, i)
		}
	}
	slices.SortStableFunc(listed, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for _, i := range listed {
		if bytes >= 0 && elements >= 0 {
			return
		}
		c := &s.Columns[i]
		elements += len(c.Values) + len(c.Tails)
		c.Content = Content{Role: c.Role, Traits: c.Traits, Spelling: c.Spelling}
		c.describeText(t.Columns[i], t.Rows, false, false)
		size, _ := measure(c)
		bytes += sizes[i] - size
	}
}
