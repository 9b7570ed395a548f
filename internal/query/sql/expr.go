package sql

// SQLite's levels of precedence, from the loosest. OR and AND lie below these.
const (
	notOperator = iota
	equality    // = <> IS IN LIKE BETWEEN, and the forms with NOT
	ordering
	additive
	multiplicative
	joining // ||
	collating
)

var precedence = map[string]int{
	"=": equality, "==": equality, "<>": equality, "!=": equality,
	"IS": equality, "ISNULL": equality, "NOTNULL": equality,
	"NOT": equality, "IN": equality, "LIKE": equality, "ILIKE": equality, "BETWEEN": equality,
	"<": ordering, "<=": ordering, ">": ordering, ">=": ordering,
	"+": additive, "-": additive,
	"*": multiplicative, "/": multiplicative, "%": multiplicative,
	"||": joining, "COLLATE": collating,
}

func (p *parser) expr() Expr { return p.logic("OR", p.conjunction) }

func (p *parser) conjunction() Expr {
	return p.logic("AND", func() Expr { return p.binary(equality) })
}

func (p *parser) logic(word string, term func() Expr) Expr {
	start := p.peek().Start
	terms := []Expr{term()}
	for p.peek().key == word {
		p.chained(len(terms))
		p.next()
		terms = append(terms, term())
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return &Logic{Span: p.since(start), Or: word == "OR", Terms: terms}
}

// chained checks the count of operators in a row, the next one included.
func (p *parser) chained(count int) {
	if count > MaxChain {
		p.fail(p.peek().Span, "shorten this expression; IN (...) replaces a run of ORs", "more than %d operators in a row", MaxChain)
	}
}

// nested runs a rule one level deeper, within the token just taken.
func (p *parser) nested(rule func() Expr) Expr {
	p.depth++
	if p.depth > MaxNesting {
		p.fail(p.last().Span, "remove brackets, NOTs or signs from this part", "the query nests more than %d levels deep", MaxNesting)
	}
	x := rule()
	p.depth--
	return x
}

// binary reads operators of that level and tighter ones, from left to right.
func (p *parser) binary(level int) Expr {
	start := p.peek().Start
	x := p.unary()
	for count := 1; precedence[p.peek().key] >= level; count++ {
		p.chained(count)
		x = p.operator(start, x)
	}
	return x
}

func (p *parser) operator(start int, x Expr) Expr {
	op := p.peek().key
	switch op {
	case "NOT":
		p.next()
		x = p.predicate(start, x)
		return &Not{p.since(start), x}
	case "COLLATE":
		return p.collate(start, x)
	case "IN", "LIKE", "ILIKE", "BETWEEN":
		return p.predicate(start, x)
	case "IS", "ISNULL", "NOTNULL":
		return p.nullTest(start, x)
	case "==":
		op = "="
	case "!=":
		op = "<>"
	case "":
		return x // after an error
	}
	p.next()
	y := p.binary(precedence[op] + 1)
	switch precedence[op] {
	case joining:
		return &Call{p.since(start), op, []Expr{x, y}}
	case additive, multiplicative:
		return p.arithmetic(start, op[0], x, y)
	}
	return &Compare{p.since(start), op, x, y}
}

// predicate reads what may follow "x NOT".
func (p *parser) predicate(start int, x Expr) Expr {
	switch {
	case p.accept("NULL"):
		return &IsNull{p.since(start), x}
	case p.accept("IN"):
		list := p.list()
		return &In{p.since(start), x, list}
	case p.accept("BETWEEN"):
		low := p.nested(func() Expr { return p.binary(equality) })
		p.expect("AND")
		high := p.binary(ordering)
		return &Between{p.since(start), x, low, high}
	case p.accept("LIKE") || p.accept("ILIKE"):
		like := &Like{X: x, AnyCase: p.last().key == "ILIKE"}
		like.Pattern = p.binary(ordering)
		if p.accept("ESCAPE") {
			like.Escape = p.binary(ordering)
		}
		like.Span = p.since(start)
		return like
	}
	p.unexpected("IN, LIKE, BETWEEN or NULL after NOT")
	return x
}

func (p *parser) nullTest(start int, x Expr) Expr {
	op := p.next()
	negated := op.key == "NOTNULL"
	if op.key == "IS" {
		negated = p.accept("NOT")
		const hint = "compare with = or <>, and test for NULL with IS NULL"
		if p.peek().key == "DISTINCT" {
			p.fail(Span{op.Start, p.peek().End}, hint, "IS DISTINCT FROM is not supported")
		}
		if _, ok := p.binary(ordering).(*Null); !ok {
			p.fail(p.since(op.Start), hint, "IS is not supported before anything but NULL")
		}
	}
	x = &IsNull{p.since(start), x}
	if negated {
		return &Not{p.since(start), x}
	}
	return x
}

func (p *parser) list() []Expr {
	if !p.accept("(") {
		p.fail(p.peek().Span, "write the list in brackets: IN ('a', 'b')", "expected ( after IN, found %s", p.describe(p.peek()))
	}
	if p.peek().key == "VALUES" && p.ahead(1).key == "(" {
		p.next()
	}
	return p.arguments()
}

// arguments reads expressions with commas between, and the bracket that closes them.
func (p *parser) arguments() []Expr {
	var list []Expr
	for more := p.peek().key != ")"; more; more = p.accept(",") {
		list = append(list, p.nested(p.expr))
	}
	p.expect(")")
	return list
}

func (p *parser) unary() Expr {
	t := p.peek()
	switch {
	case p.accept("NOT"):
		x := p.nested(func() Expr { return p.binary(equality) })
		return &Not{p.since(t.Start), x}
	case t.key == "-" && p.ahead(1).kind == numberToken:
		p.next()
		return p.number(t.Start, true)
	case p.accept("-"):
		x := p.nested(p.unary)
		if n, ok := x.(*Number); ok {
			return newNumber(p.since(t.Start), n.Value.Neg(n.Value), n.Real)
		}
		return &Negate{p.since(t.Start), x}
	case p.accept("+"):
		// Before a column, SQLite's + changes how it compares with other types.
		x := p.nested(p.unary)
		if n, ok := x.(*Number); ok {
			n.Span = p.since(t.Start)
			return n
		}
		return &Call{p.since(t.Start), "plus", []Expr{x}}
	}
	return p.operand()
}
