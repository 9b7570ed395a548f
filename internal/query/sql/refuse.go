package sql

import (
	"fmt"
	"strings"
)

func set(words string) map[string]bool {
	s := map[string]bool{}
	for _, word := range strings.Fields(words) {
		s[word] = true
	}
	return s
}

// reserved holds those of SQLite's reserved words that can occur in a SELECT.
// Any other word may be a name without quotes.
var reserved = set(`ALL AND AS BETWEEN CASE COLLATE DISTINCT ELSE ESCAPE EXCEPT EXISTS FROM GROUP HAVING IN
	INTERSECT INTO IS ISNULL JOIN LIMIT NOT NOTNULL NULL ON OR ORDER SELECT THEN UNION USING WHEN WHERE`)

var statements = set(`ALTER ANALYZE ATTACH BEGIN COMMIT CREATE DELETE DESCRIBE DETACH DROP END EXPLAIN INSERT
	PRAGMA REINDEX RELEASE REPLACE ROLLBACK SAVEPOINT SHOW TRUNCATE UPDATE VACUUM VALUES WITH`)

func isName(t token) bool { return t.kind == quotedToken || t.kind == wordToken && !reserved[t.key] }

// A feature is a part of SQL that is refused by name.
type feature struct{ name, hint string }

const (
	separately  = "run each SELECT as its own query"
	useLike     = "use LIKE, where % is any text and _ any character"
	quotingHint = `text goes in single quotes, and a name with spaces or signs in double quotes: "Flight Date"`
	endOfQuery  = "the end of the query"
)

var (
	join     = feature{"JOIN", "a query reads one table"}
	subquery = feature{"a subquery", "run the inner query first, and put its result in this one"}
)

// unsupported holds the features that start after an expression or a table.
var unsupported = map[string]feature{
	"JOIN": join, "INNER": join, "LEFT": join, "RIGHT": join, "FULL": join, "CROSS": join, "NATURAL": join,
	"UNION":     {"UNION", separately + ", or join the conditions with OR"},
	"INTERSECT": {"INTERSECT", separately + ", or join the conditions with AND"},
	"EXCEPT":    {"EXCEPT", separately},
	"WINDOW":    {name: "WINDOW"},
	"INDEXED":   {name: "INDEXED BY"},
	"INTO":      {"SELECT INTO", "redirect the output to a file"},
	"FETCH":     {"FETCH", "use LIMIT"},
	"GLOB":      {"GLOB", useLike},
	"REGEXP":    {"REGEXP", useLike},
	"MATCH":     {"MATCH", useLike},
	"&&":        {"the operator &&", "use AND"},
	"&":         {name: "the operator &"},
	"|":         {name: "the operator |"},
	"~":         {name: "the operator ~"},
	"<<":        {name: "the operator <<"},
	">>":        {name: "the operator >>"},
	"->":        {name: "the operator ->"},
	"->>":       {name: "the operator ->>"},
}

// operands holds the features that start in the place of a value.
var operands = map[string]feature{
	"EXISTS": {"a subquery (EXISTS)", subquery.hint},
	"~":      unsupported["~"],
}

func (p *parser) refuse(at Span, f feature) { p.fail(at, f.hint, "%s is not supported", f.name) }

// unexpected fails at the next token, by its feature's name if it starts one.
func (p *parser) unexpected(want string) {
	t, hint := p.peek(), ""
	switch f, known := unsupported[t.key]; {
	case known:
		p.refuse(t.Span, f)
	case t.key == "FROM" || t.key == "WHERE" || t.key == "GROUP" || t.key == "HAVING" || t.key == "ORDER" || t.key == "OFFSET":
		hint = "the clauses go in the order SELECT, FROM, WHERE, GROUP BY, HAVING, ORDER BY, LIMIT, OFFSET"
	case t.key == "," && want == endOfQuery:
		hint = "join conditions with AND or OR, and write numbers without commas"
	case t.kind == wordToken && p.last().kind == wordToken:
		hint = quotingHint
	}
	p.fail(t.Span, hint, "expected %s, found %s", want, p.describe(t))
}

// missingName fails at the next token, which may be a keyword meant as a name.
func (p *parser) missingName(want string) {
	t, hint := p.peek(), ""
	if t.kind == wordToken {
		hint = fmt.Sprintf("if %s is a name, put it in double quotes", t.value)
	}
	p.fail(t.Span, hint, "expected %s, found %s", want, p.describe(t))
}

func (p *parser) describe(t token) string {
	if t.kind == endToken {
		return endOfQuery
	}
	return fmt.Sprintf("%.40s", p.text[t.Start:t.End])
}
