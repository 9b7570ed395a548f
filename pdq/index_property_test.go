package pdq

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

var drawnIndexes = []string{"id", "wide", "price", "day,id", "name", "note", "kind,small,name", "small,day"}

// outcome is a query's rows, or the number of matches if they were too many.
type outcome struct {
	rows    [][]any
	tooMany int
}

func outcomeOf(t *testing.T, s setting, q Query) outcome {
	t.Helper()
	result, err := s.Query(t.Context(), q)
	if tooMany, ok := errors.AsType[*TooManyRowsError](err); ok {
		return outcome{tooMany: tooMany.Matches}
	}
	require.NoError(t, err, "%s %q", q.SQL, q.Args)
	return outcome{rows: result.Rows}
}

// lookupsAgainstSQLite returns how many drawn queries took each kind of fetch.
func lookupsAgainstSQLite(t *testing.T, engine string, seed uint64, rows, queries int) map[seek.Fetch]int {
	d := sqltest.New(seed, rows)
	if seed%2 == 1 {
		d.Skew()
	}
	oracle, fetches := sqltest.NewOracle(t, d.Rows), map[seek.Fetch]int{}
	s := localClient(t, ServerOptions{Engine: engine, Indexes: drawnIndexes}, newTable(t, sqltest.Columns, d.Rows), nil)
	for i := range queries {
		q := Query{MaxRows: []int{1, 7, 64, 200}[d.IntN(4)]}
		q.SQL, q.Args = d.Lookup(strings.Split(drawnIndexes[d.IntN(len(drawnIndexes))], ","))
		p, err := prepare(t, s.Client, q)
		require.NoError(t, err, q.SQL)
		if p.Path == nil {
			continue
		}
		fetches[p.Path.Fetch]++
		got := outcomeOf(t, s, q)
		if got.tooMany > 0 {
			require.Greater(t, got.tooMany, q.MaxRows)
			oracle.CheckCount(t, q.SQL, q.Args, got.tooMany)
		} else {
			require.LessOrEqual(t, len(got.rows), q.MaxRows)
			oracle.Check(t, q.SQL+" ORDER BY rowid", q.Args, got.rows)
		}
		if i%16 == 0 && rows < 500 {
			q.Scan = true
			require.Equal(t, outcomeOf(t, s, q), got, "%s %q", q.SQL, q.Args)
		}
	}
	return fetches
}

func TestIndexesGiveWhatScansAndSQLiteDo(t *testing.T) {
	tiny.Rings(t)
	fetches := map[seek.Fetch]int{}
	for i, rows := range []int{1, 2, 30, 150, 400, 450, 1500, 2500} {
		for fetch, count := range lookupsAgainstSQLite(t, "clear", *firstSeed+uint64(i), rows, 150) {
			fetches[fetch] += count
		}
	}
	assert.Greater(t, fetches[seek.Some], 300)
	assert.Greater(t, fetches[seek.All], 100)
	assert.Greater(t, fetches[seek.None], 5)
}

func TestIndexesGiveWhatSQLiteDoesUnderEncryption(t *testing.T) {
	tiny.Rings(t)
	for _, engine := range realEngines() {
		assert.Greater(t, lookupsAgainstSQLite(t, engine, *firstSeed+1, 700, 20)[seek.Some], 5, engine)
	}
}

func TestIndexesFollowWhatADatabaseDeclares(t *testing.T) {
	tiny.Rings(t)
	indexed := 0
	for seed := range uint64(12) {
		d := sqltest.NewDatabase(t, *firstSeed+seed, 40)
		table, err := Open(t.Context(), d.Path, ReadOptions{})
		require.NoError(t, err)
		o := ServerOptions{Engine: "clear"}
		for _, c := range table.clear.Columns {
			o.Indexes = append(o.Indexes, c.Name)
		}
		s := localClient(t, o, table, nil)
		for range 60 {
			q := Query{SQL: d.Query()}
			if p, err := prepare(t, s.Client, q); err != nil || p.Path == nil {
				continue
			}
			if result, err := s.Query(t.Context(), q); !errors.Is(err, ErrQuery) {
				require.NoError(t, err)
				d.Check(t, q.SQL, nil, result.Rows)
				indexed++
			}
		}
	}
	assert.Greater(t, indexed, 150)
}
