package bind

import (
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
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
		matches, err := q.Matches(func(column int) value.Value { return value.Cell(offered.Columns[column], row) })
		if err != nil {
			return nil, err
		}
		if matches {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// Matches reports whether a row of the table, in the clear, meets the query's condition.
func (q *Query) Matches(row expr.Row) (matches bool, err error) {
	matches = q.Shape.Where.Matches(q.Constants, func(column int) value.Value {
		n := q.Schema.Columns[column].Node
		if n == nil {
			return row(column)
		}
		v, failure := n.Eval(row)
		if failure != nil {
			v, err = value.Value{}, fault.As(fault.ErrQuery, failure)
		}
		return v
	})
	return matches, err
}
