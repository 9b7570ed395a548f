//go:build released && unix

package released

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// query is asked of testdata/people.csv.
type query struct {
	name, sql string
	flags     []string
	// clearOnly marks what an encrypted table does not answer.
	clearOnly bool
	// unsorted marks rows that a two-sided query prints in another order, by value.
	unsorted bool
	// tooMany, if not empty, is what stderr must hold beside exit status 3.
	tooMany string
}

// queries has each kind of condition and of result, since each has its own circuit
// or layout on which the two parties must agree.
var queries = []query{
	{name: "equal text", sql: "SELECT * WHERE name = 'Smith'"},
	{name: "equal number", sql: "SELECT name, balance WHERE age = ?", flags: []string{"--param", "35", "--format", "json"}, unsorted: true},
	{name: "range", sql: "SELECT id, born WHERE born BETWEEN '1960' AND '1990-05-10' ORDER BY born DESC", flags: []string{"--format", "table"}},
	{name: "list and NULL", sql: "SELECT id WHERE name IN ('Taylor', 'Ødegård', 'Nobody') OR age IS NULL"},
	{name: "prefix and negation", sql: "SELECT DISTINCT name, age / 2.0 AS half WHERE name LIKE 'smi%' AND NOT (age >= 70 OR age <> 35) ORDER BY name"},
	{name: "order of text", sql: "SELECT name WHERE name < 'P' ORDER BY 1 LIMIT 3 OFFSET 1"},
	{name: "no match", sql: "SELECT id WHERE age = 99"},
	{name: "no condition", sql: "SELECT id, city"},
	{name: "aggregates", sql: "SELECT count(*), count(city), sum(balance), avg(balance) WHERE age > 30"},
	{name: "too many rows", sql: "SELECT id WHERE age > 20", flags: []string{"--max-rows", "4"}, tooMany: "10 rows match"},
	{name: "decimal", sql: "SELECT id WHERE balance <= 150.255", clearOnly: true},
	{name: "substring", sql: "SELECT id WHERE name LIKE '%mit%'", clearOnly: true},
	{name: "suffix and wildcard", sql: "SELECT id WHERE city LIKE 'B_r%n'", clearOnly: true},
	{name: "two columns", sql: "SELECT id WHERE name = city OR balance < age", clearOnly: true},
	{name: "aggregate of arithmetic", sql: "SELECT sum(balance * age - id) WHERE city <> 'Lagos'", clearOnly: true},
}

// reference returns what the release prints for q on a file in the clear.
func (u user) reference(t *testing.T, old version, file string, q query, flags ...string) outcome {
	t.Helper()
	want := u.ask(t, old, file, q, flags...)
	if q.tooMany != "" {
		require.Equal(t, 3, want.status, want.stderr)
		return want
	}
	require.Zero(t, want.status, want.stderr)
	require.Equal(t, q.name != "no match", strings.Count(want.stdout, "\n") > 1, "rows in %q", want.stdout)
	return want
}

// same holds an outcome to its reference. The wording of messages is no promise.
func same(t *testing.T, q query, want, got outcome, who string) {
	t.Helper()
	if !assert.Equal(t, want.status, got.status, "%s: %s", who, got.stderr) {
		return
	}
	assert.Equal(t, want.stdout, got.stdout, who)
	assert.Contains(t, got.stderr, q.tooMany, who)
	for field, value := range want.stats {
		assert.IsType(t, value, got.stats[field], "%s: %s in --stats", who, field)
	}
}
