package bind_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/query/bind"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
)

// inTheClear runs a query on every row of a table.
func inTheClear(t *testing.T, source *table.Table, text string) ([][]any, error) {
	t.Helper()
	all := func(string) bool { return true }
	offered := value.Offered(source, func(string, table.Role) bool { return true })
	statement, err := bind.Parse(text, nil)
	require.NoError(t, err, text)
	q, err := statement.Bind(schema.Describe(offered, "clear", schema.Policy{Search: all, Return: all}), 0)
	if err != nil {
		return nil, err
	}
	var matches []expr.Row
	for row := range source.Rows {
		cell := func(column int) value.Value { return value.Cell(offered.Columns[column], row) }
		holds, err := q.Matches(cell)
		if err != nil {
			return nil, err
		}
		if holds {
			matches = append(matches, cell)
		}
	}
	rows, err := q.FinishRows(matches, false)
	native := make([][]any, len(rows))
	for i, row := range rows {
		native[i] = value.Native(row)
	}
	return native, err
}

func TestExpressionsAreSQLites(t *testing.T) {
	for seed := range uint64(8) {
		d := sqltest.New(seed, 25)
		source, err := table.FromValues("t", sqltest.Columns, d.Rows)
		require.NoError(t, err)
		oracle := sqltest.NewOracle(t, d.Rows)
		for range 150 {
			text, _ := d.Analysis()
			rows, err := inTheClear(t, source, text)
			require.NoError(t, err, text)
			oracle.Check(t, text, nil, rows)
		}
	}
}
