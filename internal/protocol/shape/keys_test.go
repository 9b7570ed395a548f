package shape_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/load"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/query/bind"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
)

func TestMatchesFollowsWhatADatabaseDeclares(t *testing.T) {
	all, keyed := func(string) bool { return true }, 0
	for seed := range uint64(40) {
		d := sqltest.NewDatabase(t, seed, 20)
		source, _, err := load.File(t.Context(), d.Path, load.Options{})
		require.NoError(t, err)
		offered := value.Offered(source, func(string, table.Role) bool { return true })
		described := schema.Describe(offered, "lattigo", schema.Policy{Search: all, Return: all})
		for range 100 {
			text := "SELECT id" + whereClause.FindStringSubmatch(d.Query())[1]
			statement, err := bind.Parse(text, nil)
			require.NoError(t, err)
			q, err := statement.Bind(described, 0)
			if err != nil {
				continue
			}
			var ids [][]any
			for row := range source.Rows {
				// A fetched row has no Key columns.
				cell := described.WithKeys(func(column int) value.Value { return value.Cell(source.Columns[column], row) })
				if q.Shape.Where.Matches(q.Constants, cell) {
					ids = append(ids, []any{int64(row)})
				}
			}
			d.Check(t, text+" /* "+d.Script+" */", nil, ids)
			if described.Columns[q.Shape.Where.Column].Role == table.Key {
				keyed++
			}
		}
	}
	require.Greater(t, keyed, 500)
}
