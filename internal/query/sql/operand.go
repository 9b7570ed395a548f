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
		if p.accept(",") {
			items := append([]Expr{x, p.nested(p.expr)}, p.more()...)
			return &Row{p.since(t.Start), items}
		}
		p.expect(")")
		return x
	case p.accept("CASE"):
		return p.nested(p.caseOf)
	case (t.key == "DATE" || t.key == "TIMESTAMP") && p.ahead(1).kind == stringToken && p.dated():
		return p.date()
	case t.key == "INTERVAL" && p.startsInterval():
		return p.interval()
	case clocks[t.key] != "":
		return &Call{p.next().Span, clocks[t.key], []Expr{&String{t.Span, "now"}}}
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
	n.End, n.Name = t.End, t.value
	return n
}

// more reads the rest of a list in brackets, after an item.
func (p *parser) more() (items []Expr) {
	for p.accept(",") {
		items = append(items, p.nested(p.expr))
	}
	p.expect(")")
	return items
}

// param numbers a bare ?, or a name that is new, one above the highest so far, as
// SQLite does. $2 is ?2, as in PostgreSQL.
func (p *parser) param() Expr {
	t := p.next()
	n := p.params + 1
	switch _, rest := table.CutDigits(t.value); {
	case t.value == "":
	case rest == "":
		n, _ = strconv.Atoi(t.value) // too many digits give the greatest int
	default:
		if _, known := p.named[t.value]; !known {
			p.named[t.value] = p.params
		}
		n = p.named[t.value] + 1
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
