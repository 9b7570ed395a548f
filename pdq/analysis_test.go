package pdq

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// checkAnalysis holds a query to SQLite, and reports whether it gave rows.
func checkAnalysis(t *testing.T, s setting, oracle sqltest.Oracle, q Query) bool {
	t.Helper()
	result, err := s.Query(t.Context(), q)
	if tooMany, ok := errors.AsType[*TooManyRowsError](err); ok {
		require.Greater(t, tooMany.Matches, q.MaxRows, q.SQL)
		if !strings.HasPrefix(q.SQL, "SELECT DISTINCT") {
			oracle.CheckCount(t, q.SQL, nil, tooMany.Matches)
		}
		return false
	}
	require.NoError(t, err, q.SQL)
	oracle.Check(t, q.SQL, nil, result.Rows)
	return true
}

// In tiny rings a query has up to 32 groups, and a view 512, so these tables pass both.
func analysesAgainstSQLite(t *testing.T, engine string, m mode, sizes []int, queries int) {
	for i, rows := range sizes {
		seed := *firstSeed + uint64(i)
		t.Run(fmt.Sprintf("%s/%s/seed %d", engine, m, seed), func(t *testing.T) {
			t.Parallel()
			d := sqltest.New(seed, rows)
			d.Encrypted, d.Unplaced = m == encryptedMode, m == twoSidedMode
			oracle := sqltest.NewOracle(t, d.Rows)
			s := clientIn(t, m, ServerOptions{Engine: engine, Threads: 1 + i%2}, newTable(t, sqltest.Columns, d.Rows))
			answered := 0
			for range queries {
				q := Query{MaxRows: []int{8, 32, 64}[d.IntN(3)]}
				q.SQL, q.Top = d.Analysis()
				if d.Encrypted && strings.Contains(q.SQL, " AS a0") && !strings.Contains(q.SQL, "GROUP BY") {
					q.SQL = strings.Replace(q.SQL, " AS a0", " AS a0, min(id)", 1) // so that the client sums
				}
				if checkAnalysis(t, s, oracle, q) {
					answered++
				}
			}
			assert.Greater(t, answered, queries/3)
		})
	}
}

func TestAnalysesAreSQLites(t *testing.T) {
	tiny.Rings(t)
	analysesAgainstSQLite(t, "clear", plainMode, []int{40, 300, 7, 129, 1, 600}, 60)
	analysesAgainstSQLite(t, "clear", twoSidedMode, []int{30, 100}, 30)
	analysesAgainstSQLite(t, "clear", encryptedMode, []int{20}, 40)
}

func TestAnalysesAreSQLitesUnderEncryption(t *testing.T) {
	tiny.Rings(t)
	for _, engine := range realEngines() {
		analysesAgainstSQLite(t, engine, plainMode, []int{200}, 12)
		analysesAgainstSQLite(t, engine, twoSidedMode, []int{24}, 6)
	}
}

func TestAnalysesGoThroughIndexes(t *testing.T) {
	tiny.Rings(t)
	keys := []string{"fold(name)", "small", "length(note)", "kind COLLATE NOCASE"}
	for _, m := range []mode{plainMode, twoSidedMode} {
		d := sqltest.New(*firstSeed+2, 120)
		d.Unplaced = m == twoSidedMode
		oracle := sqltest.NewOracle(t, d.Rows)
		s := clientIn(t, m, ServerOptions{Engine: "clear", Indexes: keys}, newTable(t, sqltest.Columns, d.Rows))
		for range 60 {
			q := Query{MaxRows: 32}
			q.SQL, q.Top = d.AnalysisOf(keys[d.IntN(len(keys))])
			p, err := prepare(t, s.Client, q)
			require.NoError(t, err, q.SQL)
			require.NotNil(t, p.Path, q.SQL)
			checkAnalysis(t, s, oracle, q)
		}
	}
}

func TestListsOfRowsGoThroughIndexes(t *testing.T) {
	tiny.Rings(t)
	d := sqltest.New(*firstSeed+3, 120)
	oracle := sqltest.NewOracle(t, d.Rows)
	s := localClient(t, ServerOptions{Engine: "clear", Indexes: []string{"lower(kind),small"}}, newTable(t, sqltest.Columns, d.Rows), nil)
	const sql = "SELECT id FROM t WHERE id > 3 AND (lower(kind), small) IN (('ab', 1), ('b', 2), ('10', NULL), ('9', 5), ('', 0))"
	result, err := s.Query(t.Context(), Query{SQL: sql})
	require.NoError(t, err)
	assert.Equal(t, "index", result.Stats.Access)
	require.NotEmpty(t, result.Rows)
	oracle.Check(t, sql, nil, result.Rows)
}

// Collations, floats and cells of several types, as a database declares them.
func TestAnalysesFollowWhatADatabaseDeclares(t *testing.T) {
	tiny.Rings(t)
	asked, answered := 0, 0
	for seed := range uint64(12) {
		d := sqltest.NewDatabase(t, *firstSeed+seed, 40)
		table, err := Open(t.Context(), d.Path, ReadOptions{})
		require.NoError(t, err)
		s := localClient(t, ServerOptions{Engine: "clear", Threads: 1}, table, nil)
		for range 30 {
			q := Query{SQL: d.Analysis(), MaxRows: 8, Top: true}
			asked++
			if result, err := s.Query(t.Context(), q); !errors.Is(err, ErrQuery) {
				t.Run("", func(t *testing.T) {
					require.NoError(t, err, "%s\n%s", q.SQL, d.Script)
					d.Check(t, q.SQL+" -- "+d.Script, nil, result.Rows)
				})
				answered++
			}
		}
	}
	assert.Greater(t, 2*answered, asked)
}
