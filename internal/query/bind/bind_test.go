package bind_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// people may not return its column pin, nor search its column note.
func people(t *testing.T) *schema.Schema {
	built, err := table.FromValues("people", []string{"name", "age", "pin", "note"}, [][]any{{"Ann", 30, 1234, "x"}, {nil, nil, 7, "y"}})
	require.NoError(t, err)
	return schema.Describe(built, "clear", schema.Policy{
		Search: func(column string) bool { return column != "note" },
		Return: func(column string) bool { return column != "pin" },
	})
}

func try(t *testing.T, text string, args ...value.Value) (*bind.Query, error) {
	statement, err := bind.Parse(text, args)
	if err != nil {
		return nil, err
	}
	return statement.Bind(people(t), 0)
}

func bound(t *testing.T, text string, args ...value.Value) *bind.Query {
	t.Helper()
	q, err := try(t, text, args...)
	require.NoError(t, err, text)
	return q
}

func TestNegationIsPushedToTheLeaves(t *testing.T) {
	for where, want := range map[string]string{
		"NOT (name = 'a' OR NOT age IN (1, 2, 3))":      "name <> ? AND age IN ([up to 4 values])",
		"age = 1 AND (pin = 2 AND name IS NULL)":        "age = ? AND pin = ? AND name IS [NOT] NULL",
		"NOT (age < 1 AND (pin = 2 OR name LIKE 'a%'))": "age [<, <=, > or >=] ? OR (pin <> ? AND name NOT LIKE '[up to 3 characters]%')",
		"5 NOT BETWEEN age AND pin":                     "age [<, <=, > or >=] ? OR pin [<, <=, > or >=] ?",
		"AGE = People.Pin":                              "age [any comparison] pin",
		"age":                                           "age <> ?",
		"age IN ()":                                     "all rows or none",
	} {
		q := bound(t, "SELECT name WHERE "+where)
		assert.Equal(t, want, q.Shape.Where.Spell(people(t)))
		assert.Len(t, q.Constants, len(q.Shape.Where.Leaves()))
	}
}

func TestConstantsAreTurnedAndConverted(t *testing.T) {
	q := bound(t, "SELECT name WHERE NOT 2 * 20 > age AND name = ? AND age IN (' 7', 'x')", value.Int(12))
	require.Len(t, q.Constants, 3)
	assert.Equal(t, ">=", q.Constants[0].Operator)
	assert.Equal(t, "40", q.Constants[0].Values[0].String())
	assert.Equal(t, []value.Value{value.String("12")}, q.Constants[1].Values, "a column of text compares text")
	assert.True(t, q.Constants[2].Values[0].IsNumber())
	assert.Equal(t, value.String("x"), q.Constants[2].Values[1])
}

func TestTheShapeHoldsNothingSecret(t *testing.T) {
	for one, other := range map[string]string{
		"SELECT name WHERE age < 1":             "SELECT name WHERE 99.5 <= age",
		"SELECT name WHERE name = 'a'":          "SELECT name WHERE name = NULL",
		"SELECT name WHERE age IN (1, 2, 3)":    "SELECT name WHERE age IN (4, 4, NULL, 'x')",
		"SELECT name WHERE age BETWEEN 1 AND 2": "SELECT name WHERE age NOT BETWEEN 9 AND 0",
		"SELECT name WHERE name IS NULL":        "SELECT name WHERE name IS NOT NULL",
		"SELECT name WHERE name LIKE '%abcd%'":  "SELECT name WHERE name LIKE '%_b_d_f_%'",
		"SELECT name":                           "SELECT name WHERE 1 = 2",
		"SELECT name, age":                      "SELECT DISTINCT age * 3 AS n ORDER BY name DESC LIMIT 1 OFFSET 2",
		"SELECT sum(age)":                       "SELECT avg(age) + 7, count(age), count(*)",
	} {
		assert.Equal(t, bound(t, one).Shape, bound(t, other).Shape, other)
	}
}

func TestOnlyWhatTheClientNeedsIsFetched(t *testing.T) {
	q := bound(t, "SELECT * WHERE pin = 7")
	assert.Equal(t, []string{"name", "age", "note"}, q.Names)
	assert.Equal(t, []int{0, 1, 3}, q.Shape.Columns)
	assert.Equal(t, bind.DefaultMaxRows, q.Shape.MaxRows)

	q = bound(t, "SELECT count(name), sum(age), avg(age)")
	assert.True(t, q.Shape.Aggregate())
	assert.Equal(t, []shape.Total{{Of: shape.Formula{Column: 0}}, {Of: shape.Formula{Column: 1}, Sum: true}}, q.Shape.Totals)
}

// result applies a query to the fetched rows, and joins the cells with spaces and bars.
func result(t *testing.T, text string, unplaced bool, fetched ...[]value.Value) string {
	t.Helper()
	rows, err := bound(t, text).Apply(fetched, unplaced)
	require.NoError(t, err)
	var lines []string
	for _, row := range rows {
		var cells []string
		for _, v := range row {
			cells = append(cells, v.String())
		}
		lines = append(lines, strings.Join(cells, " "))
	}
	return strings.Join(lines, "|")
}

func TestTheClientFinishesTheQuery(t *testing.T) {
	person := func(name string, age value.Value) []value.Value { return []value.Value{value.String(name), age} }
	fetched := [][]value.Value{person("Cy", value.Int(7)), person("Al", value.Value{}), person("Bo", value.Int(9)), person("Cy", value.Int(2))}
	for text, want := range map[string]string{
		"SELECT age / 2, name":                               "3 Cy| Al|4 Bo|1 Cy",
		"SELECT name ORDER BY age":                           "Al|Cy|Cy|Bo",
		"SELECT name ORDER BY age DESC":                      "Bo|Cy|Cy|Al",
		"SELECT name ORDER BY age DESC NULLS FIRST LIMIT 2":  "Al|Bo",
		"SELECT name, age ORDER BY 1 DESC LIMIT -1 OFFSET 1": "Cy 2|Bo 9|Al ",
		"SELECT name, -age AS age ORDER BY age LIMIT 1, 2":   "Bo -9|Cy -7",
		"SELECT DISTINCT name, age * 0":                      "Cy 0|Al |Bo 0",
	} {
		assert.Equal(t, want, result(t, text, false, fetched...), text)
	}
	assert.Equal(t, "Al |Bo 9|Cy 2|Cy 7", result(t, "SELECT name, age", true, fetched...), "shuffled rows come out in one order")
	totals := []value.Value{value.Int(5), value.Int(4), value.Int(18)}
	assert.Equal(t, "5 4.5 4", result(t, "SELECT count(*), avg(age), sum(age) / count(age)", false, totals))
}

func TestRefusalsSayWhatToDo(t *testing.T) {
	for text, want := range map[string]string{
		"SELECT namex":                                `did you mean "name"?`,
		"SELECT name WHERE name = Smithson":           "text goes in single quotes",
		"SELECT other.name":                           `no table "other"`,
		"SELECT name WHERE age = ?":                   "1 ? marks and 0 values",
		"SELECT pin":                                  `"pin"`,
		"SELECT name WHERE note = 'x'":                `does not allow column "note" to be searched`,
		"SELECT name + 1":                             "arithmetic takes numbers",
		"SELECT name WHERE name":                      "this is not a condition",
		"SELECT name WHERE count(*) > 1":              "an aggregate cannot stand here",
		"SELECT name WHERE name LIKE 'a' ESCAPE 'ab'": "a single character",
		"SELECT 1 WHERE name IN ('a' COLLATE NOCASE)": "put it before IN",
		"SELECT name ORDER BY 2":                      "from 1 to 1",
		"SELECT name LIMIT 1.5":                       "a whole number",
	} {
		_, err := try(t, text)
		require.ErrorIs(t, err, fault.ErrQuery, text)
		require.ErrorContains(t, err, want)
	}
	_, err := bind.Trees(bound(t, "SELECT sum(age * ?)", value.Int(3)).Computed...)
	require.ErrorContains(t, err, "write public(?) to let the server see it")
}

func TestTheTableIsFoundInAnyCase(t *testing.T) {
	find := func(text string, names ...string) (string, error) {
		statement, err := bind.Parse(text, nil)
		require.NoError(t, err)
		return statement.Table(schema.Catalog{Tables: names})
	}
	name, err := find("SELECT * FROM PEOPLE", "cities", "People")
	require.NoError(t, err)
	assert.Equal(t, "People", name)
	name, err = find("SELECT *", "cities")
	require.NoError(t, err)
	assert.Equal(t, "cities", name)
	_, err = find("SELECT *", "cities", "people")
	require.ErrorContains(t, err, "add FROM with one of: cities, people")
	_, err = find("SELECT * FROM citys", "cities", "people")
	require.ErrorContains(t, err, `did you mean "cities"?`)
}
