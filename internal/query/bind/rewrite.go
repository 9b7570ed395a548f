package bind

import (
	"fmt"

	"github.com/gopdq/gopdq/internal/query/sql"
)

// source returns a part of the query as it is written.
func (s *Statement) source(e sql.Expr) string { return s.text[e.Where().Start:e.Where().End] }

// operand is source with brackets, where an operator beside it may need them.
func (s *Statement) operand(e sql.Expr) string {
	switch e := e.(type) {
	case *sql.Name, *sql.Number, *sql.String, *sql.Param, *sql.Public:
		return s.source(e)
	case *sql.Call:
		if e.Func != "interval" {
			return s.source(e)
		}
	}
	return "(" + s.source(e) + ")"
}

// isFixed reports whether an expression reads no column, and isOpen whether it does and
// holds no secret.
func (b *binder) isFixed(e sql.Expr) bool {
	t, err := b.term(e, scope{})
	return err == nil && !t.varies
}

func (b *binder) isOpen(e sql.Expr) bool {
	t, err := b.term(e, scope{})
	return err == nil && t.varies && t.secret == nil
}

// split returns the operands of arithmetic on something open and a constant, in that order.
func (b *binder) split(e *sql.Arith) (open, fixed sql.Expr, ok bool) {
	if b.isOpen(e.Y) {
		return e.Y, e.X, b.isFixed(e.X)
	}
	return e.X, e.Y, b.isOpen(e.X) && b.isFixed(e.Y)
}

// rewrite returns a condition that means the same as e and has its constants on one
// side, or "" if it knows none.
func (b *binder) rewrite(e sql.Expr) string {
	c, ok := e.(*sql.Compare)
	if !ok {
		return ""
	}
	op, x, bound := c.Op, c.X, c.Y
	if b.isFixed(x) {
		op, x, bound = mirrored[op], bound, x
	}
	if !b.isFixed(bound) {
		return b.rewritePair(c)
	}
	switch x := x.(type) {
	case *sql.Arith:
		return b.rewriteArith(x, op, b.operand(bound))
	case *sql.Call:
		return b.rewriteCall(x, op, b.operand(bound))
	}
	return ""
}

// rewritePair takes a op b + c to a - b op c.
func (b *binder) rewritePair(c *sql.Compare) string {
	op, x, y := c.Op, c.X, c.Y
	if b.isOpen(y) {
		op, x, y = mirrored[op], y, x
	}
	sum, ok := y.(*sql.Arith)
	if !ok || !b.isOpen(x) {
		return ""
	}
	switch open, fixed, ok := b.split(sum); {
	case ok && sum.Op == '+':
		return fmt.Sprintf("%s - %s %s %s", b.operand(x), b.operand(open), op, b.operand(fixed))
	case ok && sum.Op == '-' && open == sum.X:
		return fmt.Sprintf("%s - %s %s %s", b.operand(open), b.operand(x), mirrored[op], b.operand(fixed))
	}
	return ""
}

func (b *binder) rewriteArith(e *sql.Arith, op, bound string) string {
	open, fixed, ok := b.split(e)
	if !ok {
		return ""
	}
	x, c := b.source(open), b.operand(fixed)
	factor, _ := fixed.(*sql.Number)
	switch {
	case e.Op == '+':
		return fmt.Sprintf("%s %s %s - %s", x, op, bound, c)
	case e.Op == '-' && open == e.X:
		return fmt.Sprintf("%s %s %s + %s", x, op, bound, c)
	case e.Op == '-':
		return fmt.Sprintf("%s %s %s - %s", x, mirrored[op], c, bound)
	case factor == nil || factor.Value.Sign() == 0:
		return ""
	case factor.Value.Sign() < 0:
		op = mirrored[op]
	}
	switch {
	case e.Op == '*' && factor.Real:
		return fmt.Sprintf("%s %s %s / %s", x, op, bound, c)
	case e.Op == '*':
		return fmt.Sprintf("%s %s %s * 1.0 / %s", x, op, bound, c)
	case e.Op == '/' && factor.Real && open == e.X:
		return fmt.Sprintf("%s %s %s * %s", x, op, bound, c)
	}
	return ""
}

func (b *binder) rewriteCall(e *sql.Call, op, bound string) string {
	if difference, ok := e.Args[0].(*sql.Arith); ok && e.Func == "abs" {
		return b.rewriteDistance(difference, op, bound)
	}
	if len(e.Args) < 2 || !b.isOpen(e.Args[0]) || !b.isFixed(e.Args[1]) {
		return ""
	}
	x, c := b.source(e.Args[0]), b.operand(e.Args[1])
	switch {
	case (e.Func == "coalesce" || e.Func == "ifnull") && len(e.Args) == 2:
		return fmt.Sprintf("(%[1]s IS NOT NULL AND %[1]s %[2]s %[3]s OR %[1]s IS NULL AND %[4]s %[2]s %[3]s)", x, op, bound, c) // also under NOT
	case e.Func == "instr" && op == ">" && bound == "0":
		return fmt.Sprintf("%s LIKE '%%' || %s || '%%' (for either case of A to Z)", x, c)
	case e.Func == "interval":
		sign := map[bool]string{false: "-", true: "+"}
		_, taken := e.Args[1].(*sql.Negate)
		text := fmt.Sprintf("%s %s %s %s %s", x, op, bound, sign[taken], b.source(e.Args[2]))
		if unit := e.Args[2].(*sql.Public).X.(*sql.String).Value; unit == "month" || unit == "year" {
			text += " (the same but for the last days of a month)"
		}
		return text
	}
	return ""
}

func (b *binder) rewriteDistance(e *sql.Arith, op, bound string) string {
	open, fixed, ok := b.split(e)
	if !ok || e.Op != '-' && e.Op != '+' {
		return ""
	}
	x, centre := b.source(open), b.operand(fixed)
	if e.Op == '+' {
		centre = "0 - " + centre
	}
	switch op {
	case "<", "<=":
		return fmt.Sprintf("%s %s %s - %s AND %[1]s %[5]s %[3]s + %[4]s", x, mirrored[op], centre, bound, op)
	case ">", ">=":
		return fmt.Sprintf("(%s %s %s - %s OR %[1]s %[5]s %[3]s + %[4]s)", x, mirrored[op], centre, bound, op)
	}
	return ""
}
