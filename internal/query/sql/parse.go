package sql

import (
	"github.com/gopdq/gopdq/internal/data/table"
)

// The limits on a query.
const (
	MaxLength  = 64 << 10 // bytes of text
	MaxNesting = 32       // brackets, NOTs and signs inside one another
	MaxChain   = 256      // operators in a row
	MaxParams  = 32766    // as in SQLite
)

// Parse reads one SELECT statement. Its error is always an [*Error].
func Parse(text string) (*Select, error) {
	if len(text) > MaxLength {
		return nil, Errorf("", Span{}, "the query is %d bytes long, more than the limit of 64 KiB", len(text)).
			WithHint("shorten its lists and constants, or split it into several queries")
	}
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := &parser{text: text, tokens: tokens, named: map[string]int{}}
	query := p.query()
	if p.err != nil {
		return nil, p.err
	}
	return query, nil
}

// A parser keeps its first error and from then on sees only the end of the
// text, so that every rule returns without a check at each step.
type parser struct {
	text   string
	tokens []token
	at     int
	depth  int
	params int
	named  map[string]int
	stars  []token // the t of each t.*
	err    *Error
}

func (p *parser) ahead(n int) token { return p.tokens[min(p.at+n, len(p.tokens)-1)] }
func (p *parser) peek() token       { return p.ahead(0) }
func (p *parser) last() token       { return p.tokens[max(p.at-1, 0)] }

func (p *parser) next() token {
	t := p.peek()
	p.at = min(p.at+1, len(p.tokens)-1)
	return t
}

// since returns the span from start to the end of the last token taken.
func (p *parser) since(start int) Span { return Span{start, p.last().End} }

func (p *parser) accept(key string) bool {
	if p.peek().key != key {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(key string) {
	if !p.accept(key) {
		p.unexpected(key)
	}
}

func (p *parser) fail(at Span, hint, format string, args ...any) {
	if p.err == nil {
		p.err = Errorf(p.text, at, format, args...)
		p.err.Hint = hint
	}
	p.at = len(p.tokens) - 1
}

func (p *parser) query() *Select {
	q := &Select{}
	p.start()
	q.Distinct = p.accept("DISTINCT")
	if !q.Distinct {
		p.accept("ALL")
	}
	for more := true; more; more = p.accept(",") {
		q.Items = append(q.Items, p.item())
	}
	if p.accept("FROM") {
		p.from(q)
	}
	if p.accept("WHERE") {
		q.Where = p.expr()
	}
	if p.accept("GROUP") {
		p.expect("BY")
		for more := true; more; more = p.accept(",") {
			q.GroupBy = append(q.GroupBy, p.expr())
		}
	}
	if p.accept("HAVING") {
		q.Having = p.expr()
	}
	if p.accept("ORDER") {
		p.expect("BY")
		for more := true; more; more = p.accept(",") {
			q.OrderBy = append(q.OrderBy, p.order())
		}
	}
	if p.accept("LIMIT") {
		q.Limit = p.expr()
		if p.accept("OFFSET") {
			q.Offset = p.expr()
		} else if p.accept(",") {
			q.Offset, q.Limit = q.Limit, p.expr()
		}
	}
	p.finish()
	q.Params, q.Named = p.params, p.named
	return q
}

func (p *parser) start() {
	const example = "a query looks like SELECT name FROM people WHERE id = 7"
	switch t := p.next(); {
	case t.key == "SELECT":
	case t.kind == endToken:
		p.fail(t.Span, example, "the query is empty")
	case statements[t.key]:
		p.fail(t.Span, "only a plain SELECT is answered", "%s is not supported", t.key)
	default:
		p.fail(t.Span, example, "expected SELECT, found %s", p.describe(t))
	}
}

func (p *parser) finish() {
	closed := false
	for p.accept(";") {
		closed = true
	}
	switch t := p.peek(); {
	case t.kind == endToken:
	case closed:
		p.fail(t.Span, "send each query by itself", "more than one statement is not supported")
	default:
		p.unexpected(endOfQuery)
	}
}

func (p *parser) item() Item {
	first := p.peek()
	if isName(first) && p.ahead(1).key == "." && p.ahead(2).key == "*" {
		p.stars = append(p.stars, first)
		p.at += 2
	}
	if p.accept("*") {
		return Item{Span: p.since(first.Start)}
	}
	if first.key == "TOP" && p.ahead(1).kind == numberToken {
		p.fail(first.Span, "put LIMIT at the end of the query", "TOP is not supported")
	}
	x := p.expr()
	return Item{Span: p.since(first.Start), Expr: x, Alias: p.alias()}
}

// alias reads a name with or without AS, if there is one.
func (p *parser) alias() string {
	explicit := p.accept("AS")
	t := p.peek()
	if t.kind == stringToken || isName(t) && (explicit || unsupported[t.key].name == "" && t.key != "ILIKE") {
		return p.next().value
	}
	if explicit {
		p.missingName("a name after AS")
	}
	return ""
}

func (p *parser) from(q *Select) {
	t := p.peek()
	switch {
	case t.key == "(":
		p.refuse(t.Span, subquery)
	case !isName(t) && t.kind != stringToken:
		p.missingName("a table's name")
	}
	p.next()
	q.From = &Name{Span: t.Span, Name: t.value}
	switch after := p.peek(); after.key {
	case ".", "-", "/":
		p.fail(Span{t.Start, p.ahead(1).End}, "a table is named after its file, without the ending and with _ for other signs: my-data.csv is my_data",
			"a table's name cannot hold %s", after.key)
	case "(":
		p.refuse(t.Span, feature{name: "a table-valued function"})
	}
	q.Alias = p.alias()
	if p.peek().key == "," {
		p.refuse(p.peek().Span, join)
	}
	for _, star := range p.stars {
		if key := table.Fold(star.value); key != table.Fold(t.value) && key != table.Fold(q.Alias) {
			p.fail(star.Span, "write * alone", "no table is named %q in this query", star.value)
		}
	}
}

func (p *parser) order() Order {
	o := Order{Expr: p.expr()}
	o.Descending = p.accept("DESC")
	if !o.Descending {
		p.accept("ASC")
	}
	o.NullsFirst = !o.Descending
	if p.accept("NULLS") {
		o.NullsFirst = p.accept("FIRST")
		if !o.NullsFirst && !p.accept("LAST") {
			p.unexpected("FIRST or LAST")
		}
	}
	return o
}
