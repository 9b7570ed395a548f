package client

import (
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/data/batches"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// withAppended reads what the server's table gave, and adds the matches among the rows
// that have been appended to it, which the client holds in the clear.
func (p *Prepared) withAppended(read reading) (rows [][]value.Value, matches int, err error) {
	rows, matches, err = read()
	if _, tooMany := errors.AsType[*TooManyRowsError](err); err != nil && !tooMany || p.Table.appended.Batches == nil {
		return rows, matches, err
	}
	found, widened, err := p.appendedMatches()
	if err != nil {
		return nil, 0, fault.As(fault.ErrDamaged, err)
	}
	matches += len(found)
	if p.Shape.Aggregate() {
		return [][]value.Value{seek.AddTotals(rows[0], widened, &p.Shape, found)}, matches, nil
	}
	if matches > p.Shape.MaxRows {
		return nil, matches, tooMany(p.Table.Schema, matches, p.Shape.MaxRows)
	}
	return append(rows, seek.Fetched(widened, &p.Shape, found, len(found))...), matches, nil
}

// appendedMatches also returns the schema with scales that are fine enough for them.
func (p *Prepared) appendedMatches() (found []seek.Row, widened *schema.Schema, err error) {
	widened = new(*p.Table.Schema)
	widened.Columns = slices.Clone(widened.Columns)
	for _, batch := range p.Table.appended.Batches {
		columns, err := batches.Columns(widened, batch)
		if err != nil {
			return nil, nil, err
		}
		for i, c := range columns {
			widened.Columns[i].Scale = max(widened.Columns[i].Scale, c.Scale)
		}
		for row := range batch.Rows {
			cell := func(column int) value.Value {
				v := value.Cell(columns[column], row)
				if v.IsNumber() && widened.Columns[column].Kind == table.Decimal {
					v.Type = value.Decimal // a later batch may have made it so
				}
				return v
			}
			if p.Shape.Where.Matches(p.Constants, cell) {
				cells := make([]value.Value, len(columns))
				for i := range cells {
					cells[i] = cell(i)
				}
				found = append(found, seek.Row{Cells: cells})
			}
		}
	}
	return found, widened, nil
}
