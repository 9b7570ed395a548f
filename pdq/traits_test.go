package pdq

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

const visitsCSV = `id;seen;sent;day;paid;ratio;p;age;zip;digest;tel;ward
1;12/31/2023 11:30 PM;2024-05-01T23:30:00-04:00;31.12.2023;TRUE;2.5;0.25;9;02134;AB12CD;+4930111;St Ann’s
2;1/15/2024 2:30 PM;2024-05-02 01:00:00.250Z;15.01.2024;false;inf;4e-200;70;10001;00FF9E;+4930222;St Ann’s
3;1/15/2024 9:05 AM;2024-05-02T09:00:00+09:00;02.03.2024;True;10;3e-9;withheld;94110;C0FFEE;+4930333;St Ann’s
4;2/1/2024 12:00 AM;;;;-inf;1e+30;100;60601;D00D1E;+4930444;St Ann’s
`

func readTable(t *testing.T, content string) *Table {
	t.Helper()
	table, err := Read(t.Context(), "t", strings.NewReader(content), ReadOptions{})
	require.NoError(t, err)
	return table
}

func TestCellsCompareAsTheyAreMeant(t *testing.T) {
	tiny.Rings(t)
	tokyo := time.Date(2024, 5, 2, 12, 30, 0, 0, time.FixedZone("", 9*3600))
	for _, m := range modes {
		client := clientIn(t, m, ServerOptions{Engine: "clear"}, readTable(t, visitsCSV))
		for _, c := range []struct {
			sql, want string
			arg       any
		}{
			{sql: "id WHERE seen >= '2024-01-15T12:00' ORDER BY id", want: "[[2] [4]]"},
			{sql: "id WHERE seen = '2/1/2024'", want: "[[4]]"},
			{sql: "id WHERE seen BETWEEN '2024' AND '2024-02' ORDER BY seen", want: "[[3] [2]]"},
			{sql: "seen WHERE seen LIKE '12/%'", want: "[[12/31/2023 11:30 PM]]"},
			{sql: "id WHERE sent > '2024-05-02T01:00:00Z' ORDER BY sent", want: "[[2] [1]]"},
			{sql: "id WHERE sent = ?", arg: tokyo, want: "[[1]]"},
			{sql: "id WHERE day = '02.03.2024'", want: "[[3]]"},
			{sql: "id WHERE day <= '2024-01-15 00:00:00' ORDER BY id", want: "[[1] [2]]"},
			{sql: "id WHERE day > '2024-01-15T08:00'", want: "[[3]]"},
			{sql: "paid WHERE paid = TRUE ORDER BY id", want: "[[TRUE] [True]]"},
			{sql: "count(*) WHERE paid = ?", arg: "true", want: "[[2]]"},
			{sql: "count(*) WHERE paid = ?", arg: false, want: "[[1]]"},
			{sql: "id WHERE NOT paid", want: "[[2]]"},
			{sql: "ratio WHERE ratio > 3 ORDER BY ratio", want: "[[10] [inf]]"},
			{sql: "id WHERE ratio = '-Infinity'", want: "[[4]]"},
			{sql: "id WHERE p < 5e-8 ORDER BY p", want: "[[2] [3]]"},
			{sql: "id WHERE p IN (4e-200, 1e30) ORDER BY id", want: "[[2] [4]]"},
			{sql: "age ORDER BY age", want: "[[9] [70] [100] [withheld]]"},
			{sql: "id WHERE age >= 'a'", want: "[[3]]"},
			{sql: "id WHERE zip < 20000 ORDER BY id", want: "[[1] [2]]"},
		} {
			q := Query{SQL: "SELECT " + c.sql, MaxRows: 4}
			if c.arg != nil {
				q.Args = []any{c.arg}
			}
			result, err := client.Query(t.Context(), q)
			require.NoError(t, err, "%s: %s", m, c.sql)
			assert.Equal(t, c.want, fmt.Sprint(result.Rows), "%s: %s", m, c.sql)
		}
		for sql, cell := range map[string]string{
			"id WHERE age > 60": `line 4 holds "withheld"`, "id WHERE age BETWEEN '1' AND '20'": "withheld",
			"sum(age)": "withheld", "id WHERE zip > 500": `line 2 holds "02134"`, "avg(ratio)": `"inf"`,
		} {
			_, err := client.Query(t.Context(), Query{SQL: "SELECT " + sql})
			require.ErrorIs(t, err, ErrQuery, "%s: %s", m, sql)
			assert.Equal(t, m != twoSidedMode, strings.Contains(err.Error(), cell), "%s: %v", m, err)
		}
		result, err := client.Query(t.Context(), Query{SQL: "SELECT *", MaxRows: 4})
		require.NoError(t, err)
		schemas, err := client.Schemas(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []int{12, 12}, []int{len(result.Columns), len(schemas[0].Columns)}, "the keys do not show")
	}
}

func TestNoFunctionTakesMisreadNumbersForZero(t *testing.T) {
	tiny.Rings(t)
	client := localClient(t, ServerOptions{Engine: "clear"}, readTable(t, "id;amount\n1;$1,200\n2;$5\n3;\n"), nil)
	for _, sql := range []string{
		"sum(coalesce(amount, 0))", "avg(CASE WHEN id > 1 THEN amount ELSE 0 END)", "max(ifnull(amount, 0))", "abs(amount)",
		"round(amount, 1)", "coalesce(amount, 0) * 2", "id WHERE coalesce(amount, public(0)) > 100",
	} {
		_, err := client.Query(t.Context(), Query{SQL: "SELECT " + sql})
		require.ErrorIs(t, err, ErrQuery, sql)
		require.ErrorContains(t, err, `line 2 holds "$1,200"`, sql)
	}
	result, err := client.Query(t.Context(), Query{SQL: "SELECT coalesce(amount, 0), CAST(amount AS REAL), replace(replace(amount, '$', ''), ',', '') + 1"})
	require.NoError(t, err)
	assert.Equal(t, "[[$1,200 0 1201] [$5 0 6] [0 <nil> <nil>]]", fmt.Sprint(result.Rows))
	assert.Contains(t, strings.Join(result.Notes, "\n"), "CAST takes only the digits")
}

func TestTimestampsAmongWordsAreOrderedOnlyInTheirOwnForm(t *testing.T) {
	tiny.Rings(t)
	client := localClient(t, ServerOptions{Engine: "clear"}, readTable(t, "at\n2024-01-31T10:00\n2024-01-31T12:00\nlater\n"), nil)
	for bound, answered := range map[string]bool{"2024-01-31T11:00": true, "2024-01-31 11:00": false, "1/31/2024": false} {
		result, err := client.Query(t.Context(), Query{SQL: "SELECT at WHERE at < ?", Args: []any{bound}})
		if !answered {
			require.ErrorContains(t, err, `line 4 holds "later"`)
			continue
		}
		require.NoError(t, err)
		assert.Equal(t, [][]any{{"2024-01-31T10:00"}}, result.Rows)
	}
}

func TestOnesAndZerosAreBooleanUnlessThatIsSecret(t *testing.T) {
	tiny.Rings(t)
	for twoSided, want := range map[bool]int{false: 1, true: 0} {
		client := localClient(t, ServerOptions{Engine: "clear", TwoSided: twoSided}, readTable(t, "ok\n1\n0\n"), nil)
		result, err := client.Query(t.Context(), Query{SQL: "SELECT ok WHERE ok = 'true'"})
		require.NoError(t, err)
		assert.Len(t, result.Rows, want)
		assert.Len(t, result.Notes, 1-want)
	}
}

func TestTwoColumnsCompareAsTheyAreMeant(t *testing.T) {
	tiny.Rings(t)
	table := readTable(t, "id,began,ended\n1,1/31/2024 23:00,2024-02-01T00:30+02:00\n2,1/31/2024 9:00,2024-01-31T10:00Z\n")
	result, err := localClient(t, ServerOptions{Engine: "clear"}, table, nil).Query(t.Context(), Query{SQL: "SELECT id WHERE began < ended"})
	require.NoError(t, err)
	assert.Equal(t, [][]any{{int64(2)}}, result.Rows)
}

func TestDecryptGivesNoKeys(t *testing.T) {
	tiny.Rings(t)
	key := NewKey()
	stored, _ := encryptTable(t, readTable(t, "at,x\n2024-01-31T10:00Z,inf\n2024-02-01 9:00,2\n"), key, EncryptOptions{Engine: "clear"})
	columns, rows, err := Decrypt(t.Context(), stored, key)
	require.NoError(t, err)
	got := fmt.Sprint(columns)
	for row, err := range rows {
		require.NoError(t, err)
		got += fmt.Sprint(row)
	}
	assert.Equal(t, "[at x][2024-01-31T10:00Z inf][2024-02-01 9:00 2]", got)
}

func TestARangeOfTimestampsCostsWhatOneOfNumbersDoes(t *testing.T) {
	table := readTable(t, "at,n\n2024-01-31T10:00:00+01:00,0\n2024-02-01T09:00:00Z,86400\n")
	client := localClient(t, ServerOptions{}, table, nil)
	costs := func(where string) string {
		text, err := client.Explain(t.Context(), Query{SQL: "SELECT count(*) WHERE " + where})
		require.NoError(t, err)
		_, after, found := strings.Cut(text, "The server does not learn")
		require.True(t, found)
		return strings.Replace(after, "--index at\n", "--index n\n", 1) // the advice names the column
	}
	assert.Equal(t, costs("n BETWEEN 1 AND 2"), costs("at BETWEEN '2024-01-01' AND '2024-02-01'"))
}

func TestNestedFields(t *testing.T) {
	tiny.Rings(t)
	const content = `{"n":1,"ok":true,"home":{"town":"Ulm","since":"2024-01-31T10:00Z"}} {"n":2,"ok":false,"home":{"town":"Ely"}}`
	const sql = `SELECT *, "home.town" WHERE "home.since" > '2024-01-31 09:00' AND ok = 'TRUE'`
	for _, o := range []ServerOptions{{}, {TwoSided: true, Search: []string{"home.since", "ok"}, Return: []string{"n", "ok", "home", "home.town"}}} {
		o.Engine = "clear"
		result, err := localClient(t, o, readTable(t, content), nil).Query(t.Context(), Query{SQL: sql})
		require.NoError(t, err)
		assert.Equal(t, `[[1 1 {"town":"Ulm","since":"2024-01-31T10:00Z"} Ulm]]`, fmt.Sprint(result.Rows))
	}
	for _, m := range []mode{twoSidedMode, encryptedMode} {
		published := clientIn(t, m, ServerOptions{Engine: "clear"}, readTable(t, content)).served(t).Published
		assert.NotContains(t, string(published), "home.town", "%s: a key is part of a cell", m)
	}
}
