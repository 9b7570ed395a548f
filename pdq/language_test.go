package pdq

import (
	"fmt"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestRewritingsMeanTheSame(t *testing.T) {
	tiny.Rings(t)
	d := sqltest.New(4, 60)
	oracle := sqltest.NewOracle(t, d.Rows)
	s := localClient(t, ServerOptions{Engine: "clear"}, newTable(t, sqltest.Columns, d.Rows), nil)
	hint := regexp.MustCompile(`hint: write (.*), which keeps it secret`)
	for _, where := range []string{
		"abs(price - 5.5) < 3", "abs(2 - small) >= 2", "4 >= abs(price + 1)", "small + 2 > 5", "7 - small <= 1 + 2", "price - 2 = 3",
		"small * 2 < 5", "price * -0.5 > 1", "price / 4.0 >= 2", "coalesce(small, 0) < 1", "price > small + 3", "id - 30 < small",
		"ifnull(small, 0) > 1",
	} {
		_, err := s.Query(t.Context(), Query{SQL: "SELECT id WHERE " + where})
		require.ErrorIs(t, err, ErrQuery, where)
		rewritten := hint.FindStringSubmatch(err.Error())
		require.NotNil(t, rewritten, err)
		for _, query := range []string{"SELECT id FROM t WHERE %s", "SELECT id FROM t WHERE NOT (%s)"} {
			result, err := s.Query(t.Context(), Query{SQL: fmt.Sprintf(query, rewritten[1])})
			require.NoError(t, err, rewritten[1])
			oracle.Check(t, fmt.Sprintf(query, where), nil, result.Rows)
		}
	}
	_, err := s.Query(t.Context(), Query{SQL: "SELECT id WHERE day + INTERVAL '1' MONTH >= '2000-03-30'"})
	require.ErrorContains(t, err, "day >= '2000-03-30' - INTERVAL '1' MONTH (the same but for the last days of a month)")
}

const guestsCSV = `id,name,born,seen,paid
1,José Müller,1990-01-31,1/15/2024 2:30 PM,TRUE
2,STRAẞE,2000-02-29,12/31/2023 11:30 PM,false
3,ΣΊΣΥΦΟΣ,1990-12-01,,True
4,ﬁnn Ørsted,,2/1/2024 9:05 AM,
`

func TestExpressionsReadCellsAsTheyAreMeant(t *testing.T) {
	tiny.Rings(t)
	for _, m := range []mode{plainMode, twoSidedMode} {
		s := clientIn(t, m, ServerOptions{Engine: "clear"}, readTable(t, guestsCSV))
		for _, c := range []struct {
			sql, want string
			args      []any
		}{
			{sql: "id WHERE fold(name) = fold('JOSE MULLER')", want: "[[1]]"},
			{sql: "fold(name) ORDER BY id", want: "[[jose muller] [strasse] [σισυφοσ] [finn ørsted]]"},
			{sql: "id WHERE name ILIKE 'σ_συφος' OR name ILIKE '%øRSTED' ORDER BY id", want: "[[3] [4]]"},
			{sql: "born + INTERVAL '1' MONTH, born - INTERVAL '1 year' WHERE id < 3 ORDER BY id", want: "[[1990-02-28 1989-01-31] [2000-03-29 1999-02-28]]"},
			{sql: "id WHERE born > CURRENT_DATE - INTERVAL 500 YEAR AND born < date('now') AND id = 1", want: "[[1]]"},
			{sql: "strftime('%Y-%m %H', seen) WHERE EXTRACT(YEAR FROM seen) = 2024 ORDER BY 1", want: "[[2024-01 14] [2024-02 09]]"},
			{sql: "min(seen), max(seen)", want: "[[12/31/2023 11:30 PM 2/1/2024 9:05 AM]]"},
			{sql: "id WHERE coalesce(seen, born) < '2024-01-01' ORDER BY id", want: "[[2] [3]]"},
			{sql: "paid, count(*) GROUP BY paid", want: "[[<nil> 1] [false 1] [TRUE 2]]"},
			{sql: "sum(CAST(paid AS INTEGER)), count(DISTINCT paid), sum(iif(paid, id, 0))", want: "[[2 2 4]]"},
			{sql: "id WHERE length(name) = ?", args: []any{"6"}, want: "[[2]]"},
			{sql: "count(*) HAVING count(*) > $1", args: []any{"3"}, want: "[[4]]"},
			{sql: "id WHERE id > :low AND id < :high + :low", args: []any{map[string]any{"high": 2, "low": 1}}, want: "[[2]]"},
			{sql: "id WHERE id > :low AND id < :high + :low", args: []any{1, 2}, want: "[[2]]"},
			{sql: "id WHERE substr(name, 1, public(?)) = 'Jo'", args: []any{2}, want: "[[1]]"},
		} {
			result, err := s.Query(t.Context(), Query{SQL: "SELECT " + c.sql, Args: c.args})
			require.NoError(t, err, "%s: %s", m, c.sql)
			assert.Equal(t, c.want, fmt.Sprint(result.Rows), "%s: %s", m, c.sql)
			assert.Empty(t, result.Notes, c.sql)
		}
		for where, note := range map[string]string{"strftime('%Y', born) = 1990": "put it in quotes", "fold(name) = 'José'": "put it in fold() too"} {
			result, err := s.Query(t.Context(), Query{SQL: "SELECT id WHERE " + where})
			require.NoError(t, err)
			assert.Contains(t, fmt.Sprint(result.Notes), note)
		}
		for _, where := range []string{"substr(name, 1, ?) = 'Jo'", "date(born, '+18 years') < ?", "trim(name, 'x') = ?"} {
			_, err := s.Query(t.Context(), Query{SQL: "SELECT id WHERE " + where, Args: []any{2}})
			require.ErrorContains(t, err, "to let the server see it", where)
		}
	}
}

func TestWhatATableCannotDoIsRefusedByName(t *testing.T) {
	tiny.Rings(t)
	table := numbered(t, 40, func(row int) any { return fmt.Sprint("k", row%3) })
	const top = "SELECT id WHERE id > 3 ORDER BY key LIMIT 2"
	for m, refusals := range map[mode]map[string]string{
		encryptedMode: {
			"SELECT id WHERE upper(key) = 'K1'": "cannot compute upper(key)\nhint: add the result to the table",
			"SELECT sum(length(key))":           "cannot compute length(key)",
			"SELECT key, count(*) GROUP BY key": "are made from the matching rows",
			"SELECT id LIMIT 2":                 "an encrypted table cannot find the top rows",
			top:                                 "hint: leave out --top",
		},
		twoSidedMode: {top: "a two-sided table does not find the top rows"},
		plainMode:    {"SELECT id LIMIT 12": "use --max-rows 16"},
	} {
		s := clientIn(t, m, ServerOptions{Engine: "clear"}, table)
		for sql, want := range refusals {
			_, err := s.Query(t.Context(), Query{SQL: sql, MaxRows: 8, Top: true})
			require.ErrorContains(t, err, want, "%s: %s", m, sql)
		}
	}
}

// In full rings, with as many groups as there may be and half the rows in one of them.
func TestTheMostGroupsTakeAnyNumberOfMatches(t *testing.T) {
	t.Parallel()
	const groups, rows = 4096, 8192
	s := localClient(t, ServerOptions{Engine: "clear", Memory: 256 << 20}, numbered(t, rows, func(row int) any { return max(0, row-rows+groups) }), nil)
	result, err := s.Query(t.Context(), Query{SQL: "SELECT key, count(*), count(id) GROUP BY key"})
	require.NoError(t, err)
	require.Len(t, result.Rows, groups)
	for key, row := range result.Rows {
		want := int64(1)
		if key == 0 {
			want += rows - groups
		}
		require.Equal(t, []any{int64(key), want, want}, row)
	}
}
