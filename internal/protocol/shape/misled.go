package shape

import (
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Misled returns a column whose stored text the condition orders, although it holds numbers
// or instants in another order. A client that goes by its Kind alone would get the wrong
// rows. The condition is valid.
func (s *Shape) Misled(t *schema.Schema) (column int, ok bool) {
	for _, leaf := range s.Where.Leaves() {
		if leaf.Op != Order && leaf.Op != Between {
			continue
		}
		if c := &t.Columns[leaf.Column]; c.Numbers || c.Unsorted || c.Like == table.LikeNumbers {
			return leaf.Column, true
		}
	}
	return 0, false
}
