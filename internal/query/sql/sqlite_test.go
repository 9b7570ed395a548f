package sql

import (
	database "database/sql"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"
)

// SQLite must give an expression the same value with and without the brackets
// that our parse implies.
func TestPrecedenceIsSQLites(t *testing.T) {
	db, err := database.Open("sqlite", ":memory:")
	require.NoError(t, err)
	defer db.Close()
	random := rand.New(rand.NewPCG(4, 4))
	pick := func(choices string) string {
		all := strings.Split(choices, "|")
		return all[random.IntN(len(all))]
	}
	compared := 0
	for range 3000 {
		operand := func() string { return pick("||||NOT |- ") + pick("0|1|2|3|1|0|NULL") }
		text := operand()
		for range 1 + random.IntN(4) {
			text += pick("||||| ISNULL| NOT NULL| IS NOT NULL| IN (1, 2)| NOT IN (0)") + " " +
				pick("OR|AND|=|!=|<|>=|+|-|*|/|%|LIKE|NOT LIKE|BETWEEN 1 AND|NOT BETWEEN 0 = 1 AND") + " " + operand()
		}
		q, err := Parse("SELECT " + text)
		if err != nil {
			require.ErrorContains(t, err, "IS is not supported", text) // IS NULL + 1
			continue
		}
		var want, got database.NullInt64
		require.NoError(t, db.QueryRow("SELECT "+text+", "+bracketed(q.Items[0].Expr)).Scan(&want, &got), text)
		require.Equal(t, want, got, "%s was read as %s", text, bracketed(q.Items[0].Expr))
		compared++
	}
	require.Greater(t, compared, 2500)
}
