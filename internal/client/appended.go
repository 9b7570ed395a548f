package client

import (
	"errors"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/batches"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// withAppended reads what the server's table gave, and finds the matches among the rows
// that have been appended to it, which the client holds in the clear.
func (p *Prepared) withAppended(read reading) (fetched [][]value.Value, appended []expr.Row, matches int, err error) {
	fetched, matches, err = read()
	if _, tooMany := errors.AsType[*TooManyRowsError](err); err != nil && !tooMany || p.Table.appended.Batches == nil {
		return fetched, nil, matches, err
	}
	if appended, err = p.appendedMatches(); err != nil {
		return nil, nil, 0, err
	}
	matches += len(appended)
	if !p.Shape.Aggregate() && matches > p.Shape.MaxRows {
		return nil, nil, matches, tooMany(p.Schema, matches, p.Shape.MaxRows)
	}
	return fetched, appended, matches, nil
}

func (p *Prepared) appendedMatches() (found []expr.Row, err error) {
	stored := *p.Schema
	stored.Columns = stored.Columns[:len(stored.Columns)-len(p.Computed)]
	for _, batch := range p.Table.appended.Batches {
		columns, err := batches.Columns(&stored, batch)
		if err != nil {
			return nil, fault.As(fault.ErrDamaged, err)
		}
		for row := range batch.Rows {
			cell := func(column int) value.Value {
				v := value.Cell(columns[column], row)
				if v.IsNumber() && stored.Columns[column].Kind == table.Decimal {
					v.Type = value.Decimal // a later batch may have made it so
				}
				return v
			}
			if matches, err := p.Matches(cell); err != nil {
				return nil, err
			} else if matches {
				found = append(found, cell)
			}
		}
	}
	return found, nil
}
