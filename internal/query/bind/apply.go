package bind

import (
	"bytes"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Apply turns what a round of the query's Shape has fetched into the result: rows with
// the cells of Shape.Columns, or one row of totals. Any further matches follow those. With
// unplaced, the order of rows means nothing, so they are sorted by value first.
func (q *Query) Apply(fetched [][]value.Value, unplaced bool, further ...expr.Row) ([][]value.Value, error) {
	if !q.Shape.Aggregate() || len(q.Shape.Columns) > 0 {
		return q.FinishRows(append(q.Rows(fetched), further...), unplaced)
	}
	groups := q.Grouping.NewGroups()
	groups.AddTotals(nil, fetched[0])
	return q.Finish(groups, further...)
}

// Rows reads fetched cells as those of Shape.Columns.
func (q *Query) Rows(fetched [][]value.Value) []expr.Row {
	rows := make([]expr.Row, len(fetched))
	for i, cells := range fetched {
		rows[i] = func(column int) value.Value {
			place, _ := slices.BinarySearch(q.Shape.Columns, column)
			return cells[place]
		}
	}
	return rows
}

// FinishRows returns the result of the matching rows, of which the Inputs are known.
func (q *Query) FinishRows(rows []expr.Row, unplaced bool) ([][]value.Value, error) {
	if q.Grouping == nil {
		return q.finish(rows, unplaced)
	}
	return q.Finish(q.Grouping.NewGroups(), rows...)
}

// Finish returns the result of the groups, with any further matches added to them.
func (q *Query) Finish(groups *Groups, further ...expr.Row) ([][]value.Value, error) {
	for _, row := range further {
		if err := groups.addRow(row); err != nil {
			return nil, err
		}
	}
	rows, err := groups.rows()
	if err != nil {
		return nil, err
	}
	return q.finish(rows, false)
}

// line is a row of the result, with the values that order it after its own.
type line struct {
	cells []value.Value
	rank  []byte
}

func (o *Output) finish(rows []expr.Row, unplaced bool) ([][]value.Value, error) {
	lines, err := o.evaluate(rows)
	if err != nil {
		return nil, fault.As(fault.ErrQuery, err)
	}
	if unplaced {
		slices.SortFunc(lines, func(a, b line) int { return slices.CompareFunc(a.cells, b.cells, value.Compare) })
	}
	if o.distinct {
		seen := map[string]bool{}
		lines = slices.DeleteFunc(lines, func(l line) bool {
			var identity []byte
			for i, item := range o.items {
				identity = item.AppendIdentity(identity, l.cells[i])
			}
			repeated := seen[string(identity)]
			seen[string(identity)] = true
			return repeated
		})
	}
	slices.SortStableFunc(lines, func(a, b line) int { return bytes.Compare(a.rank, b.rank) })
	lines = lines[min(o.Offset, len(lines)):]
	if o.Limit >= 0 {
		lines = lines[:min(o.Limit, len(lines))]
	}
	result := make([][]value.Value, len(lines))
	for i, l := range lines {
		result[i] = l.cells[:len(o.items)]
	}
	return result, nil
}

// evaluate returns the lines of the rows that meet HAVING.
func (o *Output) evaluate(rows []expr.Row) (lines []line, err error) {
	nodes := o.nodes()
	for _, row := range rows {
		if o.having != nil {
			if holds, err := o.having.Holds(row); err != nil {
				return nil, err
			} else if !holds {
				continue
			}
		}
		l := line{cells: make([]value.Value, len(nodes))}
		for i, n := range nodes {
			if l.cells[i], err = n.Eval(row); err != nil {
				return nil, err
			}
		}
		for i, key := range o.Order {
			l.rank = expr.Order{Node: key.Node, Descending: key.Descending, NullsLast: key.NullsLast}.Append(l.rank, l.cells[len(o.items)+i])
		}
		lines = append(lines, l)
	}
	return lines, nil
}
