package sql

import (
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
)

// dated reports whether DATE or TIMESTAMP before a text starts a constant. As the
// whole of an item, with a text that is no date, it is a column with an alias.
func (p *parser) dated() bool {
	digits, _ := table.CutDigits(p.ahead(1).value)
	before := p.last().key
	return digits != "" || before != "SELECT" && before != "DISTINCT" && before != ","
}

// date reads DATE '2024-01-31' or TIMESTAMP '2024-01-31 12:00', which are that text.
func (p *parser) date() Expr {
	word, t := p.next(), p.next()
	day := t.value
	if word.key == "TIMESTAMP" {
		day = day[:min(len(day), len(time.DateOnly))]
	}
	if _, err := time.Parse(time.DateOnly, day); err != nil {
		p.fail(t.Span, "write DATE '2024-01-31', or TIMESTAMP '2024-01-31 12:00:00'", "this is not a %s", strings.ToLower(word.key))
	}
	return &String{p.since(word.Start), t.value}
}

// fields gives the letter of strftime for each unit of time.
var fields = map[string]string{"year": "%Y", "month": "%m", "day": "%d", "hour": "%H", "minute": "%M", "second": "%S", "dow": "%w", "doy": "%j"}

var (
	unit       = regexp.MustCompile(`^(year|month|week|day|hour|minute|second)s?$`)
	spelledOut = regexp.MustCompile(`^\s*[-+]?\d+\s+\pL+\s*$`)
)

// startsInterval tells INTERVAL from a column of that name, which may have an alias
// without AS, as in interval '1st' or interval - 1 day.
func (p *parser) startsInterval() bool {
	count, after := p.ahead(1), p.ahead(2)
	added := p.last().key == "+" || p.last().key == "-" || after.key == "+"
	if count.kind == stringToken {
		return unit.MatchString(strings.ToLower(after.key)) || added && (isName(after) || spelledOut.MatchString(count.value))
	}
	return count.kind == numberToken || count.kind == paramToken
}

// interval reads INTERVAL '3' DAY, INTERVAL 3 DAY, INTERVAL ? DAY or INTERVAL '3 days'.
func (p *parser) interval() Expr {
	start := p.next().Start
	count := p.nested(p.unary)
	var name string
	if text, ok := count.(*String); ok && spelledOut.MatchString(text.Value) {
		words := strings.Fields(text.Value)
		text.Value, name = words[0], words[1]
	} else {
		name = p.next().key
	}
	found := unit.FindStringSubmatch(strings.ToLower(name))
	if found == nil {
		p.fail(p.since(start), "write it as in INTERVAL '3' DAY, with YEAR, MONTH, WEEK, DAY, HOUR, MINUTE or SECOND", "this INTERVAL is not supported")
		return count
	}
	if found[1] == "week" {
		return &Interval{p.since(start), &Arith{count.Where(), '*', count, newNumber(count.Where(), big.NewRat(7, 1), false)}, "day"}
	}
	return &Interval{p.since(start), count, found[1]}
}

// arithmetic joins two operands, one of which may be an INTERVAL.
func (p *parser) arithmetic(start int, op byte, x, y Expr) Expr {
	if _, first := x.(*Interval); first && op == '+' {
		x, y = y, x
	}
	step, ok := y.(*Interval)
	if !ok || op != '+' && op != '-' {
		return &Arith{p.since(start), op, x, y}
	}
	count := step.Count
	if op == '-' {
		count = &Negate{count.Where(), count}
	}
	return &Call{p.since(start), "interval", []Expr{x, count, &Public{step.Span, &String{step.Span, step.Unit}}}}
}

// extract reads EXTRACT(YEAR FROM x), which is a whole number.
func (p *parser) extract(start int) Expr {
	t := p.next()
	format := fields[strings.ToLower(t.value)]
	if format == "" {
		p.fail(t.Span, "the fields are YEAR, MONTH, DAY, HOUR, MINUTE, SECOND, DOW and DOY", "EXTRACT of %s is not supported", p.describe(t))
	}
	p.expect("FROM")
	x := p.nested(p.expr)
	p.expect(")")
	at := p.since(start)
	return &Call{at, "cast integer", []Expr{&Call{at, "strftime", []Expr{&String{t.Span, format}, x}}}}
}
