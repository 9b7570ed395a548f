package bind

import (
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// RowsWhere returns the rows of a table in the clear that meet a condition, ascending.
func RowsWhere(t *table.Table, condition string) (rows []int, err error) {
	// The line breaks end any comment, and set the condition apart in an error.
	statement, err := Parse("SELECT count(*) WHERE (\n"+condition+"\n)", nil)
	if err != nil {
		return nil, err
	}
	all := func(string) bool { return true }
	offered := value.Offered(t, func(string, table.Role) bool { return true })
	q, err := statement.Bind(schema.Describe(offered, "", schema.Policy{Search: all, Return: all}), 0)
	if err != nil {
		return nil, err
	}
	for row := range t.Rows {
		if q.Shape.Where.Matches(q.Constants, func(column int) value.Value { return value.Cell(offered.Columns[column], row) }) {
			rows = append(rows, row)
		}
	}
	return rows, nil
}
