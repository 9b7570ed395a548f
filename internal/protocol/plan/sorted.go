package plan

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// sortedBytes estimates the server's copy of the rows in order of length. It has
// only the columns that the query reads.
func (p *Plan) sortedBytes() (bytes int64) {
	// A cell has its place and its codes, and one that LIKE reads a code for each character.
	const cellBytes, charBytes = 32, 4
	searched := map[int]bool{}
	for _, leaf := range p.Shape.Where.Leaves() {
		if leaf.Op == shape.Like {
			searched[leaf.Column] = true
		}
	}
	for _, column := range slices.Compact(slices.Sorted(slices.Values(p.Shape.Reads()))) {
		text := textBytes(p.Schema, &p.Schema.Columns[column])
		bytes += cellBytes*int64(p.Schema.Rows) + text
		if searched[column] {
			bytes += charBytes * text
		}
	}
	return bytes
}

// textBytes bounds the text of all cells of a column, from what the schema tells of them.
func textBytes(t *schema.Schema, c *schema.Column) int64 {
	longest := c.Bytes
	for _, v := range c.Values {
		longest = max(longest, len(v))
	}
	if c.Longer != nil {
		longest = schema.TierBytes
	}
	bytes := int64(t.Rows) * int64(longest)
	for k, count := range c.Longer { // those cells may be twice as long as the tier before allows
		bytes += int64(min(count, t.Rows)) * schema.TierBytes << k
	}
	if c.Role == table.Shown {
		return min(bytes, t.Size)
	}
	return bytes
}
