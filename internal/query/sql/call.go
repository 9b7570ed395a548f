package sql

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/expr"
)

// synonyms are other dialects' names for SQLite's functions, and SQLite's second names.
var synonyms = map[string]string{"substring": "substr", "ceiling": "ceil", "if": "iif", "char_length": "length"}

// clocks are the words for the present time, with the function that gives each.
var clocks = map[string]string{"CURRENT_DATE": "date", "CURRENT_TIME": "time", "CURRENT_TIMESTAMP": "datetime"}

func (p *parser) call() Expr {
	t := p.next()
	p.next()
	name := strings.ToLower(t.value)
	var x Expr
	switch name {
	case "cast":
		return p.cast(t.Start)
	case "extract":
		return p.extract(t.Start)
	case "count", "sum", "avg", "min", "max":
		x = p.aggregate(t.Start, name)
	case "public":
		args := p.arguments()
		if len(args) != 1 {
			p.fail(p.since(t.Start), "", "public() takes one argument")
			return &Null{}
		}
		x = &Public{p.since(t.Start), args[0]}
	default:
		x = p.function(t, name)
	}
	switch after := p.peek(); {
	case after.key == "FILTER" && p.ahead(1).key == "(":
		p.refuse(after.Span, feature{"FILTER", "put the condition in WHERE, or in GROUP BY"})
	case after.key == "OVER" && (p.ahead(1).key == "(" || isName(p.ahead(1))):
		p.refuse(after.Span, feature{name: "OVER (a window function)"})
	}
	return x
}

func (p *parser) function(t token, name string) Expr {
	if own, ok := synonyms[name]; ok {
		name = own
	}
	if known := expr.Functions(); !slices.Contains(known, name) {
		p.refuse(t.Span, feature{"the function " + name + "()", "the functions are count, sum, avg, " + strings.Join(known, ", ") +
			"; a column's name that holds brackets goes in double quotes"})
	}
	args := p.arguments()
	return &Call{p.since(t.Start), name, args}
}

// aggregate also reads min and max of several values, which are none.
func (p *parser) aggregate(start int, name string) Expr {
	call := &Aggregate{Func: name, Distinct: p.accept("DISTINCT")}
	if name != "count" || call.Distinct || !p.accept("*") && p.peek().key != ")" {
		p.accept("ALL")
		call.X = p.nested(p.expr)
	}
	if p.peek().key == "," {
		if name != "min" && name != "max" || call.Distinct {
			p.fail(p.peek().Span, "", "%s() takes one argument", name)
		}
		args := append([]Expr{call.X}, p.more()...)
		return &Call{p.since(start), name, args}
	}
	p.expect(")")
	call.Span = p.since(start)
	return call
}

// affinities finds the type of a CAST by SQLite's rules: the first that is part of its name.
var affinities = [][2]string{
	{"INT", "integer"}, {"CHAR", "text"}, {"CLOB", "text"}, {"TEXT", "text"},
	{"REAL", "real"}, {"FLOA", "real"}, {"DOUBLE", "real"}, {"NUMERIC", "numeric"}, {"DECIMAL", "numeric"},
}

func (p *parser) cast(start int) Expr {
	x := p.nested(p.expr)
	p.expect("AS")
	first, name := p.peek(), ""
	for p.peek().kind == wordToken {
		name += p.next().key
	}
	at := slices.IndexFunc(affinities, func(a [2]string) bool { return strings.Contains(name, a[0]) })
	if at < 0 {
		p.fail(first.Span, "the types are INTEGER, REAL, NUMERIC and TEXT; date() and datetime() give dates", "CAST to %s is not supported", p.describe(first))
		return x
	}
	if p.accept("(") { // SQLite ignores a type's size
		p.arguments()
	}
	p.expect(")")
	return &Call{p.since(start), "cast " + affinities[at][1], []Expr{x}}
}

// caseOf reads what follows CASE, as conditions each with its result, and that of ELSE.
func (p *parser) caseOf() Expr {
	start := p.last().Start
	var subject Expr
	if p.peek().key != "WHEN" {
		subject = p.expr()
	}
	var args []Expr
	for p.expect("WHEN"); ; p.next() {
		p.chained(len(args) / 2)
		when := p.expr()
		if subject != nil {
			when = &Compare{when.Where(), "=", subject, when}
		}
		p.expect("THEN")
		args = append(args, when, p.expr())
		if p.peek().key != "WHEN" {
			break
		}
	}
	if p.accept("ELSE") {
		args = append(args, p.expr())
	}
	p.expect("END")
	return &Call{p.since(start), "case", args}
}

func (p *parser) collate(start int, x Expr) Expr {
	p.next()
	t := p.next()
	name := strings.ToLower(t.value)
	if name != "nocase" && name != "rtrim" && name != "binary" {
		p.fail(t.Span, "the collations are BINARY, NOCASE and RTRIM; fold() ignores case and accents", "the collation %s is not supported", p.describe(t))
	}
	return &Call{p.since(start), "collate " + name, []Expr{x}}
}
