package shape_test

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
)

var whereClause = regexp.MustCompile(`( FROM t.*?)( ORDER BY .*| LIMIT .*)?$`)

func TestMatchesSelectsTheRowsThatSQLiteDoes(t *testing.T) {
	all := func(string) bool { return true }
	seen, refuted := map[shape.Op]bool{}, 0
	for seed := range uint64(6) {
		d := sqltest.New(seed, 40)
		oracle := sqltest.NewOracle(t, d.Rows)
		source, err := table.FromValues("t", sqltest.Columns, d.Rows)
		require.NoError(t, err)
		described := schema.Describe(source, "lattigo", schema.Policy{Search: all, Return: all})
		for range 150 {
			text, args := d.Query()
			text = "SELECT id" + whereClause.FindStringSubmatch(text)[1]
			values, err := value.Arguments(args)
			require.NoError(t, err)
			statement, err := bind.Parse(text, values)
			require.NoError(t, err)
			q, err := statement.Bind(described, 0)
			require.NoError(t, err)

			var ids [][]any
			for row := range source.Rows {
				cell := func(column int) value.Value { return value.Cell(source.Columns[column], row) }
				known := func(column int) bool { return (column+row)%2 == 0 }
				may := q.Shape.Where.MayMatch(q.Constants, func(column int) value.Value {
					require.True(t, known(column), text)
					return cell(column)
				}, known)
				if q.Shape.Where.Matches(q.Constants, cell) {
					ids = append(ids, []any{int64(row)})
					require.True(t, may, "%s: row %d matches, whatever is known of it", text, row)
				} else if !may {
					refuted++
				}
			}
			oracle.Check(t, text, args, ids)
			for _, leaf := range q.Shape.Where.Leaves() {
				seen[leaf.Op] = true
			}
		}
	}
	require.Len(t, seen, 7, "every kind of leaf was drawn")
	require.Greater(t, refuted, 1000)
}
