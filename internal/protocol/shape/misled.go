package shape

import (
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Misled returns a column whose stored text the condition compares, although a client
// that goes by its Kind alone might then get the wrong rows. The condition is valid.
func (s *Shape) Misled(t *schema.Schema) (column int, ok bool) {
	for _, leaf := range s.Where.Leaves() {
		if leaf.Op != In && leaf.Op != Order && leaf.Op != Between {
			continue
		}
		c := &t.Columns[leaf.Column]
		unequal := c.Collation == table.NoCase || c.Collation == table.RTrim
		unordered := c.Mixed || c.Numbers || c.Unsorted || c.Like == table.LikeNumbers || c.Like == table.LikeCodes && c.Digits == 0
		if unequal || unordered && leaf.Op != In {
			return leaf.Column, true
		}
	}
	return 0, false
}
