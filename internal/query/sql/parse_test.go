package sql

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// show writes x as SQL with every bracket, and calls visit for each node.
func show(x Expr, visit func(Expr)) string {
	visit(x)
	all := func(separator string, xs ...Expr) string {
		parts := make([]string, len(xs))
		for i, x := range xs {
			parts[i] = show(x, visit)
		}
		return "(" + strings.Join(parts, separator) + ")"
	}
	switch x := x.(type) {
	case *Name:
		return strings.TrimPrefix(x.Table+"."+x.Name, ".")
	case *Number:
		decimals, _ := x.Value.FloatPrec()
		if x.Real {
			decimals = max(decimals, 1)
		}
		return x.Value.FloatString(decimals)
	case *String:
		return "'" + x.Value + "'"
	case *Null:
		return "NULL"
	case *Param:
		return fmt.Sprint("?", x.Index+1)
	case *Negate:
		return "-" + all("", x.X)
	case *Arith:
		return all(" "+string(x.Op)+" ", x.X, x.Y)
	case *Compare:
		return all(" "+x.Op+" ", x.X, x.Y)
	case *Aggregate:
		if x.X == nil {
			return x.Func + "(*)"
		}
		return x.Func + map[bool]string{true: " distinct"}[x.Distinct] + all("", x.X)
	case *Call:
		if x.Func == "||" {
			return all(" || ", x.Args...)
		}
		return x.Func + all(", ", x.Args...)
	case *Public:
		return "public" + all("", x.X)
	case *Interval:
		return x.Unit + all("", x.Count)
	case *Row:
		return all(", ", x.Items...)
	case *Blob:
		return "x'" + x.Hex + "'"
	case *Between:
		return fmt.Sprintf("(%s BETWEEN %s AND %s)", show(x.X, visit), show(x.Low, visit), show(x.High, visit))
	case *In:
		return fmt.Sprintf("(%s IN %s)", show(x.X, visit), all(", ", x.List...))
	case *Like:
		if x.Escape != nil {
			return fmt.Sprintf("(%s LIKE %s ESCAPE %s)", show(x.X, visit), show(x.Pattern, visit), show(x.Escape, visit))
		}
		return all(map[bool]string{false: " LIKE ", true: " ILIKE "}[x.AnyCase], x.X, x.Pattern)
	case *IsNull:
		return "(" + show(x.X, visit) + " IS NULL)"
	case *Not:
		return "(NOT " + show(x.X, visit) + ")"
	case *Logic:
		if x.Or {
			return all(" OR ", x.Terms...)
		}
		return all(" AND ", x.Terms...)
	}
	panic(fmt.Sprintf("unknown node %T", x))
}

func bracketed(x Expr) string { return show(x, func(Expr) {}) }

var expressions = map[string]string{
	"a OR b AND NOT c = 1 OR d":                      "(a OR (b AND (NOT (c = 1))) OR d)",
	"a == b < c != d":                                "((a = (b < c)) <> d)",
	"a - b - c * -d % 2":                             "((a - b) - ((c * -(d)) % 2))",
	"a not between 1 and 2+3 and b":                  "((NOT (a BETWEEN 1 AND (2 + 3))) AND b)",
	"a NOT IN () OR a IN (1, 'x', NULL)":             "((NOT (a IN ())) OR (a IN (1, 'x', NULL)))",
	`a NOT LIKE '5\%' ESCAPE '\'`:                    `(NOT (a LIKE '5\%' ESCAPE '\'))`,
	"a ISNULL AND a NOTNULL":                         "((a IS NULL) AND (NOT (a IS NULL)))",
	"a NOT NULL OR a IS NOT NULL":                    "((NOT (a IS NULL)) OR (NOT (a IS NULL)))",
	"'it''s e\u0301' = \"a \"\"b\"\"\"":              `('it's é' = a "b")`,
	"[a b] + `c``d` + t.\"e\" + t.order":             "(((a b + c`d) + t.e) + t.order)",
	"Date + Year + Value + level + count + key + 名前": "((((((Date + Year) + Value) + level) + count) + key) + 名前)",
	"a /* x */ -- y\n < +1":                          "(a < 1)",
	"a IN (TRUE, false, 0x1F, 0xFFFFFFFFFFFFFFFF)":   "(a IN (1, 0, 31, -1))",
	"a IN (1e3, .5, 5., -2.50E-1, 1_000, - -3)":      "(a IN (1000.0, 0.5, 5.0, -0.25, 1000, 3))",
	"-9223372036854775808 < 9223372036854775808":     "(-9223372036854775808 < 9223372036854775808.0)",
	"a IN (?, ?5, ?, ?1)":                            "(a IN (?1, ?5, ?6, ?1))",
	"COUNT(*) + count() + Sum(ALL a) / avg(a)":       "((count(*) + count(*)) + (sum(a) / avg(a)))",

	"Max(a) + max(a, 1) + count(DISTINCT +a)":       "((max(a) + max(a, 1)) + count distinct(plus(a)))",
	"-a || b * Lower(c) COLLATE nocase":             "((-(a) || b) * collate nocase(lower(c)))",
	"CASE a WHEN 1 THEN b WHEN 2 THEN c ELSE d END": "case((a = 1), b, (a = 2), c, d)",
	"CAST(a AS VARCHAR(9)) NOT ILIKE public('x')":   "(NOT (cast text(a) ILIKE public('x')))",
	"(a, b) IN (VALUES (1, 2), (3, 4))":             "((a, b) IN ((1, 2), (3, 4)))",
	"a IN (:x, $4, @y, :x, ?)":                      "(a IN (?1, ?4, ?5, ?1, ?6))",
	"DATE '2024-01-31' - INTERVAL '3' DAY":          "interval('2024-01-31', -('3'), public('day'))",
	"INTERVAL '2 weeks' + a < interval - 1":         "(interval(a, ('2' * 7), public('day')) < (interval - 1))",
	"EXTRACT(year FROM date) = CURRENT_DATE":        "(cast integer(strftime('%Y', date)) = date('now'))",
}

func TestExpressions(t *testing.T) {
	for text, want := range expressions {
		q, err := Parse("SELECT " + text)
		require.NoError(t, err, text)
		assert.Equal(t, want, bracketed(q.Items[0].Expr))
	}
}

func TestClauses(t *testing.T) {
	const text = "\uFEFFselect distinct p.*, (a + 1) * 2 AS x, \"b\" 'y', [c] z from People p where a = ? order by a desc, 2, b nulls last limit 5, ?;;"
	q, err := Parse(text)
	require.NoError(t, err)
	var items []string
	for _, item := range q.Items {
		items = append(items, text[item.Start:item.End]+"|"+item.Alias)
	}
	assert.Equal(t, []string{"p.*|", "(a + 1) * 2|x", `"b"|y`, "[c]|z"}, items)
	assert.Nil(t, q.Items[0].Expr)
	assert.Equal(t, "true People p (a = ?1) ?2 5 2",
		fmt.Sprintf("%v %s %s %s %s %s %d", q.Distinct, q.From.Name, q.Alias, bracketed(q.Where), bracketed(q.Limit), bracketed(q.Offset), q.Params))
	for i, want := range [][2]bool{{true, false}, {false, true}, {false, false}} {
		assert.Equal(t, want, [2]bool{q.OrderBy[i].Descending, q.OrderBy[i].NullsFirst})
	}

	q, err = Parse("SELECT ALL * WHERE a LIMIT 1 OFFSET 2")
	require.NoError(t, err)
	assert.Nil(t, q.From)
	assert.Equal(t, "1 2", bracketed(q.Limit)+" "+bracketed(q.Offset))
}

var refusals = map[string]string{
	" -- nothing":                             "the query is empty",
	"DELETE FROM t":                           "DELETE is not supported",
	"WITH x AS (SELECT 1) SELECT 1":           "WITH is not supported",
	"SELECT 1; SELECT 2":                      "more than one statement",
	"SELECT * FROM a LEFT JOIN b":             "JOIN is not supported",
	"SELECT * FROM a x, b":                    "JOIN is not supported",
	"SELECT a UNION SELECT b":                 "UNION is not supported",
	"SELECT * FROM (SELECT 1)":                "a subquery is not supported",
	"SELECT * WHERE a IN (SELECT 1)":          "a subquery is not supported",
	"SELECT * WHERE NOT EXISTS (SELECT 1)":    "EXISTS",
	"SELECT sum(a) OVER ()":                   "a window function",
	"SELECT sum(a) FILTER (WHERE b)":          "FILTER is not supported",
	"SELECT sum(a, b)":                        "takes one argument",
	"SELECT sum(*)":                           "expected a column or a value, found *",
	"SELECT * WHERE a NOT GLOB 'x'":           "GLOB is not supported",
	"SELECT * WHERE a IS 1":                   "IS is not supported",
	"SELECT * WHERE a IS NOT DISTINCT FROM b": "IS DISTINCT FROM is not supported",
	"SELECT CASE a WHEN 1 THEN 2":             "expected END",
	"SELECT CAST(a AS DATE)":                  "date() and datetime() give dates",
	"SELECT Soundex(a)":                       "the function soundex() is not supported",
	"SELECT a COLLATE german":                 "fold() ignores case and accents",
	"SELECT a::text":                          "write CAST",
	"SELECT * WHERE a < DATE '2024-02-30'":    "this is not a date",
	"SELECT a + INTERVAL '1' AEON":            "this INTERVAL is not supported",
	"SELECT a HAVING a GROUP BY a":            "the clauses go in the order",
	"SELECT TOP 5 a":                          "TOP is not supported",
	"SELECT x'0'":                             "BLOB",
	"SELECT ?0":                               "numbered from ?1",
	"SELECT ?99999999999999999999":            "numbered from ?1",
	"SELECT 1e999999999":                      "out of range",
	"SELECT 0x10000000000000000":              "at most 64 bits",
	"SELECT 2nd":                              "2nd is not a number",
	"SELECT * WHERE a = ‘x’":                  "hint: use straight quotes",
	"SELECT * WHERE a = 'x’":                  "a curly quote does not close it",
	"SELECT * WHERE a = 'O'Brien'":            "written twice",
	"SELECT * WHERE a ≥ 1":                    "hint: write >=",
	"SELECT * WHERE Flight Date = 1":          "in double quotes",
	"SELECT group FROM t":                     "if group is a name, put it in double quotes",
	"SELECT * FROM people.csv":                "without the ending",
	"SELECT u.* FROM t":                       `no table is named "u"`,
	"SELECT * LIMIT 1 WHERE a":                "the clauses go in the order",
	"SELECT (a":                               "expected ), found the end of the query",
	"SELECT '\xff'":                           "not UTF-8",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		_, err := Parse(text)
		require.ErrorContains(t, err, want, text)
	}
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		limit int
		want  string
		text  func(n int) string
	}{
		{MaxNesting, "levels deep", func(n int) string { return strings.Repeat("(", n) + "a" + strings.Repeat(")", n) }},
		{MaxNesting, "levels deep", func(n int) string { return strings.Repeat("NOT ", n) + "a" }},
		{MaxNesting, "levels deep", func(n int) string { return strings.Repeat("- ", n) + "a" }},
		{MaxNesting, "levels deep", func(n int) string { return strings.Repeat("a BETWEEN ", n) + "a" + strings.Repeat(" AND a", n) }},
		{MaxChain, "in a row", func(n int) string { return "a" + strings.Repeat("+a", n) }},
		{MaxChain, "in a row", func(n int) string { return "a" + strings.Repeat(" OR a = 1", n) }},
		{MaxLength, "64 KiB", func(n int) string { return strings.Repeat("a", n-len("SELECT ")) }},
	} {
		_, err := Parse("SELECT " + c.text(c.limit))
		require.NoError(t, err)
		_, err = Parse("SELECT " + c.text(c.limit+1))
		require.ErrorContains(t, err, c.want)
	}
}

func TestErrorShowsThePlace(t *testing.T) {
	_, err := Parse("SELECT 名前\nFROM t WHERE\t名前 GLOB '\x1b'\n")
	require.EqualError(t, err, `GLOB is not supported
  line 2: FROM t WHERE 名前 GLOB '\x1b'
                            ^^^^
hint: use LIKE, where % is any text and _ any character`)

	long := strings.Repeat("a", 500) + "HERE" + strings.Repeat("z", 500)
	lines := strings.Split(Errorf(long, Span{500, 504}, "no %s", "luck").Error(), "\n")
	require.Len(t, lines, 3)
	assert.Less(t, len(lines[1]), 120)
	assert.Equal(t, strings.Index(lines[1], "HERE"), strings.Index(lines[2], "^^^^"))
	assert.Equal(t, "x\n  a\n  ^", Errorf("a", Span{-3, 99}, "x").Error())
}

func FuzzParse(f *testing.F) {
	for text := range expressions {
		f.Add("SELECT " + text + " AS x FROM t u WHERE " + text + " ORDER BY 1 DESC NULLS FIRST LIMIT 1, 2")
	}
	for text := range refusals {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		inside := func(s Span) { require.True(t, 0 <= s.Start && s.Start <= s.End && s.End <= len(text), s) }
		q, err := Parse(text)
		if err != nil {
			var fault *Error
			require.ErrorAs(t, err, &fault)
			inside(fault.Span)
			require.False(t, strings.ContainsAny(err.Error(), "\x00\x1b\r\u202e"))
			return
		}
		all := append([]Expr{q.Where, q.Having, q.Limit, q.Offset}, q.GroupBy...)
		for _, item := range q.Items {
			inside(item.Span)
			all = append(all, item.Expr)
		}
		for _, order := range q.OrderBy {
			all = append(all, order.Expr)
		}
		for _, x := range all {
			if x != nil {
				show(x, func(node Expr) { inside(node.Where()) })
			}
		}
	})
}

func TestAColumnNamedIntervalKeepsItsAlias(t *testing.T) {
	q, err := Parse("SELECT interval - 1 day, interval '1st', interval '3 days', a + interval '1st' FROM t")
	require.NoError(t, err)
	var aliases []string
	for _, item := range q.Items {
		aliases = append(aliases, item.Alias)
	}
	assert.Equal(t, []string{"day", "1st", "3 days", "1st"}, aliases)
}
