package sql

import (
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
)

func (p *parser) operand() Expr {
	switch t := p.peek(); {
	case t.kind == numberToken:
		return p.number(t.Start, false)
	case t.kind == stringToken:
		return &String{p.next().Span, t.value}
	case t.kind == blobToken:
		return &Blob{p.next().Span, t.value}
	case t.kind == paramToken:
		return p.param()
	case p.accept("NULL"):
		return &Null{t.Span}
	case p.accept("TRUE"):
		return newNumber(t.Span, big.NewRat(1, 1), false)
	case p.accept("FALSE"):
		return newNumber(t.Span, new(big.Rat), false)
	case p.accept("("):
		x := p.nested(p.expr)
		if p.peek().key == "," {
			p.refuse(p.since(t.Start), feature{"a row value", "compare each column by itself"})
		}
		p.expect(")")
		return x
	case t.key == "SELECT" || t.key == "WITH" && p.last().key == "(" && isName(p.ahead(1)):
		p.refuse(t.Span, subquery)
	case operands[t.key].name != "":
		p.refuse(t.Span, operands[t.key])
	case isName(t) && p.ahead(1).key == "(":
		return p.call()
	case isName(t):
		return p.name()
	}
	p.missingName("a column or a value")
	return &Null{}
}

func (p *parser) name() Expr {
	t := p.next()
	n := &Name{Span: t.Span}
	if p.accept(".") {
		if kind := p.peek().kind; kind != wordToken && kind != quotedToken {
			p.unexpected("a column after the dot")
		}
		n.Table, t = t.value, p.next()
	}
	n.End, n.Name, n.Quoted = t.End, t.value, p.doubleQuoted(t)
	return n
}

func (p *parser) call() Expr {
	t := p.next()
	p.next()
	call := &Aggregate{Func: strings.ToLower(t.value)}
	switch call.Func {
	case "count", "sum", "avg":
	case "cast":
		p.refuse(t.Span, feature{"CAST", "set a column's type with --type COLUMN=TYPE"})
	case "min", "max":
		p.refuse(t.Span, feature{call.Func + "()", "use ORDER BY with LIMIT 1"})
	default:
		p.refuse(t.Span, feature{"the function " + call.Func + "()", "the functions are count, sum and avg; a column's name that holds brackets goes in double quotes"})
	}
	if p.peek().key == "DISTINCT" {
		p.refuse(Span{t.Start, p.peek().End}, feature{call.Func + "(DISTINCT ...)", "SELECT DISTINCT lists the different values"})
	}
	if call.Func != "count" || !p.accept("*") && p.peek().key != ")" {
		p.accept("ALL")
		call.X = p.nested(p.expr)
	}
	if p.peek().key == "," {
		p.fail(p.peek().Span, "", "%s() takes one argument", call.Func)
	}
	p.expect(")")
	call.Span = p.since(t.Start)
	switch after := p.peek(); {
	case after.key == "FILTER" && p.ahead(1).key == "(":
		p.refuse(after.Span, feature{"FILTER", "put the condition in WHERE"})
	case after.key == "OVER" && (p.ahead(1).key == "(" || isName(p.ahead(1))):
		p.refuse(after.Span, feature{name: "OVER (a window function)"})
	}
	return call
}

// param numbers a bare ? one above the highest so far, as SQLite does.
func (p *parser) param() Expr {
	t := p.next()
	n := p.params + 1
	if t.value != "" {
		n, _ = strconv.Atoi(t.value) // too many digits give the greatest int
	}
	if n < 1 || n > MaxParams {
		p.fail(t.Span, "", "parameters are numbered from ?1 to ?%d", MaxParams)
	}
	p.params = max(p.params, n)
	return &Param{t.Span, n - 1}
}

// An underscore may stand between two digits.
var (
	hexNumber     = regexp.MustCompile(`^0[xX][[:xdigit:]]+(_[[:xdigit:]]+)*$`)
	decimalNumber = regexp.MustCompile(strings.ReplaceAll(`^(D(\.(D)?)?|\.D)([eE][-+]?D)?$`, "D", `\d+(?:_\d+)*`))
)

func (p *parser) number(start int, negative bool) Expr {
	t := p.next()
	spelling := strings.ReplaceAll(t.value, "_", "")
	value, isReal := new(big.Rat), false
	switch {
	case hexNumber.MatchString(t.value):
		bits, err := strconv.ParseUint(spelling[2:], 16, 64)
		if err != nil {
			p.fail(t.Span, "write it in decimal", "a hexadecimal number has at most 64 bits")
		}
		value.SetInt64(int64(bits)) // two's complement, as in SQLite
	case decimalNumber.MatchString(t.value):
		if exact, ok := table.ParseNumber(spelling); ok {
			value, isReal = exact, strings.ContainsAny(spelling, ".eE")
		} else {
			p.fail(t.Span, "use at most 1,000 digits and an exponent from -400 to 400", "this number is out of range")
		}
	default:
		p.fail(t.Span, "a name that starts with a digit goes in double quotes, and text in single quotes", "%s is not a number", p.describe(t))
	}
	if negative {
		value.Neg(value)
	}
	return newNumber(p.since(start), value, isReal)
}

func newNumber(at Span, value *big.Rat, isReal bool) *Number {
	return &Number{at, value, isReal || !value.Num().IsInt64()}
}
