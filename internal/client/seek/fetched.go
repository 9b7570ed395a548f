package seek

import (
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Fetched returns what a scan would have for these matches: the cells of the shape's
// columns in each row, or the one row of a count.
func Fetched(q *shape.Shape, found []Row, matches int) [][]value.Value {
	if q.Aggregate() && !q.ReadsAll() {
		return [][]value.Value{{value.Int(int64(matches))}}
	}
	rows := make([][]value.Value, len(found))
	for i, row := range found {
		for _, column := range q.Columns {
			rows[i] = append(rows[i], row.Cells[column])
		}
	}
	return rows
}
