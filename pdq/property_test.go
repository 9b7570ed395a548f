package pdq

import (
	"flag"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

var firstSeed = flag.Uint64("first-seed", 0, "where the property tests' seeds start")

type mode string

const (
	plainMode     mode = "plain"
	twoSidedMode  mode = "two-sided"
	encryptedMode mode = "encrypted"
)

var modes = []mode{plainMode, twoSidedMode, encryptedMode}

// clientIn serves a table in one of the three modes.
func clientIn(t testing.TB, m mode, o ServerOptions, table *Table) setting {
	t.Helper()
	var key *Key
	o.TwoSided = m == twoSidedMode
	if m == encryptedMode {
		key = NewKey()
		table, _ = encryptTable(t, table, key, EncryptOptions{Engine: o.Engine})
	}
	return localClient(t, o, table, key)
}

func againstSQLite(t *testing.T, engine string, m mode, tables, queries int) {
	for i := range tables {
		seed := *firstSeed + uint64(i)
		t.Run(fmt.Sprintf("%s/%s/seed %d", engine, m, seed), func(t *testing.T) {
			t.Parallel()
			d := sqltest.New(seed, []int{40, 300, 7, 129, 1, 64, 20, 600}[i%8])
			d.Encrypted, d.Unplaced = m == encryptedMode, m == twoSidedMode
			oracle := sqltest.NewOracle(t, d.Rows)
			client := clientIn(t, m, ServerOptions{Engine: engine, Threads: 1 + i%2}, newTable(t, sqltest.Columns, d.Rows))
			for range queries {
				query, args := d.Query()
				result, err := client.Query(t.Context(), Query{SQL: query, Args: args, MaxRows: min(len(d.Rows), 64)})
				if tooMany, ok := err.(*TooManyRowsError); ok { //nolint:errorlint // it is not wrapped
					oracle.CheckCount(t, query, args, tooMany.Matches)
					continue
				}
				require.NoError(t, err, "%s %q", query, args)
				oracle.Check(t, query, args, result.Rows)
			}
		})
	}
}

func TestResultsAreSQLites(t *testing.T) {
	tiny.Rings(t)
	againstSQLite(t, "clear", plainMode, 24, 80)
	againstSQLite(t, "clear", twoSidedMode, 4, 30)
	againstSQLite(t, "clear", encryptedMode, 8, 40)
}

func TestResultsAreSQLitesUnderEncryption(t *testing.T) {
	tiny.Rings(t)
	for _, engine := range realEngines() {
		againstSQLite(t, engine, plainMode, 4, 10)
		againstSQLite(t, engine, twoSidedMode, 2, 4)
		againstSQLite(t, engine, encryptedMode, 2, 8)
	}
}
