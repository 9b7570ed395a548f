package pdq

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// phoneBook has the numbers 1000, 1002 and so on. Every second row is in one town.
func phoneBook(t testing.TB, rows int) *Table {
	cells := make([][]any, rows)
	for i := range cells {
		town := "Capital"
		if i%2 == 1 {
			town = fmt.Sprint("Town ", i/4)
		}
		cells[i] = []any{i, 1000 + 2*i, town, fmt.Sprintf("%05X-QUILL", i*7919), serviceName(i)}
	}
	return newTable(t, []string{"id", "phone", "town", "code", "name"}, cells)
}

var phoneIndexes = []string{"phone", "town,phone", "code", "name"}

func TestWhatGoesThroughAnIndex(t *testing.T) {
	tiny.Rings(t)
	s := localClient(t, ServerOptions{Engine: "clear", Indexes: phoneIndexes}, phoneBook(t, 30000), nil)
	for sql, index := range map[string]string{
		"SELECT * WHERE phone = 1002":                              "phone",
		"SELECT * WHERE phone IN (1, 2) OR phone = 3":              "phone",
		"SELECT * WHERE phone > 5 AND phone <= 9":                  "phone",
		"SELECT count(*) WHERE phone NOT BETWEEN 5 AND 9":          "phone",
		"SELECT sum(id) WHERE phone = 5 AND name LIKE '%a%'":       "phone",
		"SELECT * WHERE town = 'x'":                                "town,phone",
		"SELECT * WHERE phone < 5 AND town IN ('x', 'y')":          "town,phone",
		"SELECT * WHERE code LIKE 'a1%'":                           "code",
		"SELECT * WHERE code LIKE 'a_%'":                           "",
		"SELECT * WHERE code LIKE '%a'":                            "",
		"SELECT * WHERE name LIKE 'q%'":                            "", // its letters come in both cases
		"SELECT * WHERE phone = 5 OR id = 5":                       "",
		"SELECT * WHERE phone > 5 AND id > 5":                      "",
		"SELECT sum(id) WHERE phone > 5":                           "",
		"SELECT sum(id) WHERE town = 'Town 1'":                     "", // another town has too many rows to fetch
		"SELECT * WHERE town = 'Town 1' AND name = 'x' AND id > 5": "name",
	} {
		p, err := prepare(t, s.Client, Query{SQL: sql})
		require.NoError(t, err, sql)
		got := ""
		if p.Path != nil {
			got = p.Table.Schema.IndexName(p.Path.Index.Columns)
		}
		assert.Equal(t, index, got, sql)
	}
	result, err := s.Query(t.Context(), Query{SQL: "SELECT id WHERE code LIKE '01eef-q%'"})
	require.NoError(t, err)
	assert.Equal(t, []int{1}, ids(result))
	result, err = s.Query(t.Context(), Query{SQL: "SELECT count(*) WHERE town = 'Capital'"})
	require.NoError(t, err)
	assert.Equal(t, [][]any{{int64(15000)}}, result.Rows)
}

func TestACommonKeyAndALongCellDoNotMakeLookupsCostly(t *testing.T) {
	rows := make([][]any, 20000)
	traffic := func() int64 {
		p, err := prepare(t, localClient(t, ServerOptions{Memory: -1, Indexes: []string{"key"}}, newTable(t, []string{"key", "text"}, rows), nil).Client,
			Query{SQL: "SELECT * WHERE key = 5"})
		require.NoError(t, err)
		require.Equal(t, seek.Some, p.Path.Fetch)
		return p.Path.Layout.Traffic()
	}
	for i := range rows {
		rows[i] = []any{i, serviceName(i)}
	}
	plain := traffic()
	for i := range len(rows) / 2 {
		rows[2*i][0] = 7
	}
	rows[9][1] = strings.Repeat("long", 100_000)
	assert.LessOrEqual(t, traffic(), plain*3/2)
}

func TestEmptyIndexesAndTheirEnds(t *testing.T) {
	tiny.Rings(t)
	empty, err := Read(t.Context(), "t", strings.NewReader("id,phone\n"), ReadOptions{})
	require.NoError(t, err)
	for table, want := range map[*Table][]int{empty: {}, phoneBook(t, 2000): {0, 1999}} {
		s := localClient(t, ServerOptions{Indexes: []string{"phone"}}, table, nil)
		for _, where := range []string{"phone IN (1000, 4998)", "phone NOT BETWEEN 1001 AND 4997", "phone <= 1000 OR phone > 4996.5"} {
			result, err := s.Query(t.Context(), Query{SQL: "SELECT id WHERE " + where})
			require.NoError(t, err)
			assert.Equal(t, "index", result.Stats.Access)
			assert.Equal(t, want, ids(result), where)
		}
	}
}

func TestLongLists(t *testing.T) {
	tiny.Rings(t)
	s := localClient(t, ServerOptions{Engine: "clear", Indexes: []string{"phone"}}, phoneBook(t, 9000), nil)
	list := span(1000, 1000+4096)
	result, err := s.Query(t.Context(), Query{SQL: "SELECT id WHERE phone IN (?)", Args: []any{list}})
	require.NoError(t, err)
	assert.Equal(t, span(0, 2048), ids(result))
	result, err = s.Query(t.Context(), Query{SQL: "SELECT id WHERE phone IN (1004, ?, ?)", Args: []any{[]string{}, []any{"1000", nil}}, Scan: true})
	require.NoError(t, err)
	assert.Equal(t, []int{0, 2}, ids(result))
	assert.Equal(t, "scan", result.Stats.Access)
	result, err = s.Query(t.Context(), Query{SQL: "SELECT id WHERE phone IN (abs(?), 1002)", Args: []any{span(-5000, -1003)}})
	require.NoError(t, err)
	assert.Equal(t, span(1, 2001), ids(result), "a function is taken of each value")

	for cause, q := range map[string]Query{
		"use --index id":           {SQL: "SELECT id WHERE id IN (?)", Args: []any{list[:500]}},
		"4097 values, more than":   {SQL: "SELECT id WHERE phone IN (?, 1)", Args: []any{list}},
		"a list goes in IN":        {SQL: "SELECT id WHERE phone = ?", Args: []any{list}},
		"argument 1: value 2: col": {SQL: "SELECT id WHERE phone IN (?)", Args: []any{[]any{1, []int{2}}}},
	} {
		_, err := s.Query(t.Context(), q)
		require.ErrorIs(t, err, ErrQuery)
		require.ErrorContains(t, err, cause)
	}
}

func TestIndexesThatCannotBeBuilt(t *testing.T) {
	table := phoneBook(t, 5000)
	tiny.Rings(t)
	stored, _ := encryptTable(t, phoneBook(t, 2), NewKey(), EncryptOptions{Search: []string{}})
	for cause, o := range map[string]ServerOptions{
		"has the columns id, phone": {Indexes: []string{"town,fone"}},
		"twice":                     {Indexes: []string{"town,TOWN"}},
		"use --memory 1MiB":         {Indexes: []string{"phone"}, Memory: 400_000},
		"let clients read":          {Indexes: []string{"phone"}, Return: []string{"name"}},
	} {
		_, err := NewServer(o, table)
		require.ErrorIs(t, err, ErrOption)
		require.ErrorContains(t, err, cause)
	}
	_, err := NewServer(ServerOptions{Indexes: []string{"phone"}}, stored)
	require.ErrorContains(t, err, "pdq encrypt")
}

func TestPagesHoldNoColumnThatMayNotBeReturned(t *testing.T) {
	tiny.Rings(t)
	o := ServerOptions{Engine: "clear", Indexes: []string{"t.phone"}, Return: []string{"id", "phone"}}
	s := localClient(t, o, phoneBook(t, 20), nil)
	described := s.served(t).Schema
	sealed, err := server.Local{Server: s.server.inner}.Blob(t.Context(), described.Indexes[0].Pages)
	require.NoError(t, err)
	page, err := pages.NewSeal(nil, described.Salt, 0).Open(sealed, 0)
	require.NoError(t, err)
	assert.NotContains(t, string(page), "Quillfeather")
	result, err := s.Query(t.Context(), Query{SQL: "SELECT id WHERE phone = 1002 AND name = 'Quillfeather001'"})
	require.NoError(t, err)
	assert.Equal(t, []int{1}, ids(result))
	assert.Equal(t, "scan", result.Stats.Access)
}
