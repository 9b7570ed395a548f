package pdq

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func repeated(format, separator string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, separator)
}

func TestWrongQueriesNameTheirCause(t *testing.T) {
	rows := sqltest.New(3, 50).Rows
	rows[0][7] = strings.Repeat("long ", 20)
	client := localClient(t, ServerOptions{}, newTable(t, sqltest.Columns, rows), nil)
	for sql, cause := range map[string]string{
		"SELECT nane":                               `did you mean "name"?`,
		`SELECT id WHERE name = "Smith"`:            "text goes in single quotes",
		"SELECT id FROM u":                          `no table "u"`,
		"SELECT u.id FROM t":                        `no table "u"`,
		"SELECT id WHERE id = ?":                    "1 ? marks and 0 values",
		"SELECT id WHERE id = = 1":                  "^",
		"SELECT id FROM t JOIN u":                   "JOIN",
		"SELECT name FROM t GROUP BY id":            "add it to GROUP BY",
		"SELECT name, max(id)":                      "ORDER BY ... DESC LIMIT 1",
		"SELECT count(*) GROUP BY 1":                "cannot take an aggregate",
		"SELECT id HAVING id > 1":                   "put the condition in WHERE",
		"SELECT sum(count(*))":                      "aggregate cannot stand here",
		"SELECT substr(name)":                       "takes 2 to 3 arguments",
		"SELECT day + 1":                            "INTERVAL",
		"SELECT id WHERE (id, small) IN (1, 2)":     "a row of 2 values",
		"SELECT id WHERE strftime('%q', day) = '1'": "strftime has no %q",
		"SELECT id WHERE id + 1 > 5":                "write id > 5 - 1",
		"SELECT id, count(*)":                       "beside an aggregate",
		"SELECT id ORDER BY count(*)":               "cannot order rows",
		"SELECT id ORDER BY 2":                      "from 1 to 1",
		"SELECT id WHERE count(*) > 1":              "aggregate cannot stand here",
		"SELECT id WHERE name":                      "not a condition",
		"SELECT name + 1":                           "holds text",
		"SELECT sum(day)":                           "only numbers",
		"SELECT id LIMIT 1.5":                       "whole number",
		"SELECT id WHERE id LIKE 1 ESCAPE 'x!'":     "single character",

		"SELECT id WHERE id IN (" + repeated("%d", ",", 257) + ")":       "more than the 256 values that a scan takes",
		"SELECT id WHERE " + repeated("id > %d", " OR ", 65):             "65 conditions, more than 64",
		"SELECT id WHERE name LIKE '" + strings.Repeat("a", 128) + "'":   "at most 127 characters",
		"SELECT id WHERE name LIKE '" + strings.Repeat("a%", 16) + "'":   "at most 15 % signs",
		"SELECT id WHERE id = 1 AND note LIKE '%a%b%c%d%e%f%g%h%i%j%k%'": "simplify its costliest: note LIKE",
	} {
		_, err := client.Query(t.Context(), Query{SQL: sql})
		require.ErrorIs(t, err, ErrQuery, sql)
		require.ErrorContains(t, err, cause, sql)
	}
}

func TestLimitsAreAboveWhatPeopleWrite(t *testing.T) {
	t.Parallel()
	table := numbered(t, 40000, func(row int) any { return fmt.Sprintf("%040x", row*row) })
	eight := "key = 'a' OR (id < 5 AND (key LIKE 'a%' OR (id BETWEEN 1 AND 9 AND (key <> 'b' OR (id IN (1, 2) AND (key IS NULL OR id > 7))))))"
	for _, m := range []mode{plainMode, twoSidedMode} {
		client := clientIn(t, m, ServerOptions{}, table)
		for _, where := range []string{
			eight, "key IN (" + repeated("'%d'", ",", 64) + ")", "key LIKE '%" + strings.Repeat("a", 32) + "%'", "key LIKE 'a%b%c%d'",
		} {
			st, err := prepare(t, client.Client, Query{SQL: "SELECT * WHERE " + where, MaxRows: 4096})
			require.NoError(t, err, "%s: %s", m, where)
			assert.True(t, st.Plan.Big.Secure() && st.Plan.Comp.Small.Secure() && st.Plan.Comp.Final.Secure())
		}
	}
}

func TestMalformedShapesAreRefused(t *testing.T) {
	described := localClient(t, ServerOptions{}, numbered(t, 1, func(int) any { return 1 }), nil).served(t).Schema
	for _, malformed := range []string{
		`{"where":{"op":"fixed"},"totals":[{"of":{"operator":"+","operands":[{},{}],"number":1,"scale":1000000}}]}`,
		`{"where":{"op":"fixed"},"totals":[{"of":{"operands":[{"column":9}]}}]}`,
		`{"where":{"op":"fixed"},"totals":[{"of":{"number":1,"scale":-1}}]}`,
		`{"where":{"op":"fixed"},"columns":[1,0],"max_rows":1}`,
		`{"where":{"op":"like","parts":[3,0,3]}}`,
		`{"where":{"op":"in","column":-1,"size":1}}`,
		`{"where":{"op":"or"}}`,
	} {
		var q shape.Shape
		require.NoError(t, json.Unmarshal([]byte(malformed), &q))
		require.ErrorIs(t, q.Validate(described), ErrQuery, malformed)
	}
}

func TestAmbiguousDivisionIsRefused(t *testing.T) {
	tiny.Rings(t)
	table := newTable(t, []string{"price"}, [][]any{{1.5}, {1.5}})
	client := localClient(t, ServerOptions{Engine: "clear"}, table, nil)
	_, err := client.Query(t.Context(), Query{SQL: "SELECT sum(price) / 2"})
	require.ErrorContains(t, err, "multiply the sum by 1.0")
	result, err := client.Query(t.Context(), Query{SQL: "SELECT sum(price) * 1.0 / 2"})
	require.NoError(t, err)
	assert.Equal(t, [][]any{{1.5}}, result.Rows)
}

func TestNamesCompareAlikeEverywhere(t *testing.T) {
	tiny.Rings(t)
	named := func(name string) *Table {
		table, err := NewTable(name, []string{"Größe", "id"}, [][]any{{1, 2}})
		require.NoError(t, err)
		return table
	}
	_, err := NewServer(ServerOptions{}, named("Caf\u00e9"), named("cafe\u0301"))
	require.ErrorContains(t, err, "two tables")
	client := localClient(t, ServerOptions{Engine: "clear", Search: []string{"T.GRO\u0308ßE"}}, named("t"), nil)
	result, err := client.Query(t.Context(), Query{SQL: "SELECT id WHERE größe = 1"})
	require.NoError(t, err)
	assert.Equal(t, []int{2}, ids(result))
}
