package bind

import (
	"cmp"
	"strings"
	"time"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// term is an expression whose names are resolved.
type term struct {
	*expr.Node
	at sql.Expr
	// varies says that it reads a column or an aggregate.
	varies bool
	// secret is its first constant that the server may not see. tested says that it
	// has such a one too, but only as a number in a condition within an aggregate.
	secret sql.Expr
	tested bool
	// size counts its parts, with those that stand in it twice.
	size int
}

// maxSize bounds a term. CASE x and BETWEEN repeat an operand, so the text does not.
const maxSize = 1 << 16

// scope is what an expression may hold, and what the server may see of it.
type scope struct {
	aggregates bool
	// aliased says that it is the meaning of an alias, and so holds none.
	aliased bool
	// public is for all constants. summed says that it stands within an aggregate, whose
	// numbers are public too, unless testing says that they are in a condition.
	public, summed, testing bool
}

func (b *binder) terms(in scope, exprs ...sql.Expr) ([]term, error) {
	all := make([]term, len(exprs))
	for i, e := range exprs {
		var err error
		if all[i], err = b.term(e, in); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (b *binder) term(e sql.Expr, in scope) (t term, err error) {
	b.steps++
	if b.steps > 4*maxSize {
		return t, b.errorf(e, "the query's expressions are too large")
	}
	switch e := e.(type) {
	case *sql.Name:
		return b.name(e, in)
	case *sql.Number, *sql.String, *sql.Blob, *sql.Null, *sql.Param:
		return b.literal(e, in)
	case *sql.Public:
		in.public = true
		return b.term(e.X, in)
	case *sql.Negate:
		x, err := b.number(e.X, in)
		return b.apply(e, err, "-", zero, x)
	case *sql.Arith:
		x, err := b.number(e.X, in)
		y, second := b.number(e.Y, in)
		return b.apply(e, cmp.Or(err, second), string(e.Op), x, y)
	case *sql.Aggregate:
		if !in.aggregates {
			return t, b.errorf(e, "an aggregate cannot stand here").WithHint("a condition on one goes in HAVING")
		}
		return b.aggregate(e, in)
	case *sql.Call:
		return b.call(e, in)
	case *sql.Interval:
		return t, b.errorf(e, "an INTERVAL is only added to a date, or taken from one")
	case *sql.Row:
		return t, b.errorf(e, "a row value is only compared with =, <> or IN")
	}
	in.testing = true
	return b.test(e, in)
}

// apply returns an operation on terms, unless there has been an error in those.
func (b *binder) apply(at sql.Expr, err error, op string, args ...term) (term, error) {
	if err != nil {
		return term{}, err
	}
	t, nodes := term{at: at, size: 1}, make([]*expr.Node, len(args))
	for i, arg := range args {
		if c := arg.Column; arg.isColumn() && b.schema.Columns[c].Blurred && op != "is null" { // a cell's type is not known
			return t, b.checkComparable(&b.schema.Columns[c], arg.at)
		}
		nodes[i], t.size = arg.Node, t.size+arg.size
		t.varies, t.secret, t.tested = t.varies || arg.varies, cmp.Or(t.secret, arg.secret), t.tested || arg.tested
	}
	if t.size > maxSize {
		return t, b.errorf(at, "this expression is too large")
	}
	if t.Node, err = expr.Apply(op, nodes...); err != nil {
		return t, b.errorf(at, "%v", err)
	}
	return t, nil
}

// wrapped returns t within an operation of one argument.
func (t term) wrapped(op string) term {
	t.Node = expr.Must(op, t.Node)
	return t
}

// fixedTerm is a constant that the query does not hold.
func fixedTerm(v value.Value) term { return term{Node: expr.Constant(v), size: 1} }

func (b *binder) columnTerm(column int, at sql.Expr) term {
	return term{Node: b.schema.Node(column), at: at, varies: true, size: 1}
}

// name resolves a column, or else an alias.
func (b *binder) name(e *sql.Name, in scope) (term, error) {
	column, err := b.column(e)
	if err == nil {
		return b.columnTerm(column, e), nil
	}
	for _, item := range b.parsed.Items {
		if !in.aliased && e.Table == "" && item.Alias != "" && table.Fold(item.Alias) == table.Fold(e.Name) {
			in.aliased = true
			return b.term(item.Expr, in)
		}
	}
	return term{}, err
}

func (b *binder) literal(e sql.Expr, in scope) (t term, err error) {
	var v value.Value
	public := in.public
	switch e := e.(type) {
	case *sql.Null:
		public = true
	case *sql.Number:
		v = value.Number(e.Value)
		if e.Real {
			v.Type, v.Class = value.Decimal, value.Real
		}
		t.tested, public = in.summed && in.testing && !public, public || in.summed
	case *sql.String:
		v = value.String(e.Value)
	case *sql.Blob:
		v = value.Value{Type: value.Blob, Text: "0x" + e.Hex}
	case *sql.Param:
		v, err = b.param(e)
	}
	t.Node, t.at, t.size = expr.Constant(v), e, 1
	if _, param := e.(*sql.Param); param && b.untyped {
		t.Node = expr.Typed(expr.Any)
	}
	if !public {
		t.secret = e
	}
	return t, err
}

// number is term for an operand of arithmetic. A column or a constant of text is
// surely a mistake there, and other text is converted as SQLite does.
func (b *binder) number(e sql.Expr, in scope) (term, error) {
	t, err := b.term(e, in)
	switch {
	case err != nil:
	case t.Op == expr.ColumnOp && t.Column >= 0:
		if c := &b.schema.Columns[t.Column]; !c.Numeric() && (!c.Numbers || c.Blurred) {
			refusal := b.errorf(e, "arithmetic takes numbers, and column %q holds %s%s", c.Name, c.Kind, obstacle(c))
			if c.Kind == table.Date || c.Collation == table.Instant {
				refusal.Hint = "add an INTERVAL '1' DAY, or count the days between two with julianday(a) - julianday(b)"
			}
			return t, refusal
		}
	case t.Op == expr.ConstantOp:
		v := t.Value.Operand()
		if v.Type >= value.Text {
			b.refuseConstant(b.errorf(e, "arithmetic takes numbers, and this is text"))
			v = value.Value{}
		}
		t.Node = expr.Constant(v)
	case !t.Type.Only(expr.Number):
		return t.wrapped("number"), b.checkNumbers(t)
	}
	return t, err
}

// timeAt gives the place of the time among the arguments of each function of one.
var timeAt = map[string]int{"date": 0, "time": 0, "datetime": 0, "unixepoch": 0, "julianday": 0, "interval": 0, "strftime": 1}

// isFormat reports whether an argument says how to cut or spell a value, and so is
// part of the shape. A modifier that holds a number is not, and no parameter is.
func isFormat(call *sql.Call, i int) bool {
	at, timed := timeAt[call.Func]
	switch arg := call.Args[i].(type) {
	case *sql.Number:
		return i > 0 && (call.Func == "substr" || call.Func == "round")
	case *sql.String:
		return timed && (i < at || i > at && !strings.ContainsAny(arg.Value, "0123456789"))
	}
	return false
}

func (b *binder) call(e *sql.Call, in scope) (term, error) {
	args := make([]term, len(e.Args))
	for i, arg := range e.Args {
		own := in
		own.public = in.public || isFormat(e, i)
		var err error
		if args[i], err = b.term(arg, own); err != nil {
			return term{}, err
		}
	}
	var err error
	if at, timed := timeAt[e.Func]; timed && at < len(args) {
		args[at], err = b.timeArgument(args[at])
	}
	if err == nil && len(args) > 0 {
		err = b.checkArguments(e.Func, args)
	}
	return b.apply(e, err, e.Func, args...)
}

// checkArguments holds a function that compares or computes to what its operator asks.
func (b *binder) checkArguments(function string, args []term) (err error) {
	switch function {
	case "nullif", "min", "max":
		for i := range args[1:] {
			err = cmp.Or(err, b.suit(&args[0], &args[1+i], function != "nullif"))
		}
	case "abs", "round", "floor", "ceil":
		err = b.checkNumbers(args[0])
	case "cast integer", "cast real", "cast numeric":
		if args[0].Misread() {
			b.note(b.describe(args[0]), "CAST takes only the digits that a cell starts with, so that 1,200 is 1 and $5 is 0")
		}
	}
	return err
}

// timeArgument puts this machine's time for 'now', and refuses dates that were not read as such.
func (b *binder) timeArgument(t term) (term, error) {
	if t.Op == expr.ConstantOp && strings.EqualFold(t.Value.Text, "now") {
		t.Node = expr.Constant(value.String(b.now.UTC().Format(time.DateTime + ".000")))
	}
	if c := b.describe(t); c.Like == table.LikeDates && c.Unsorted {
		return t, b.errorf(t.at, "column %q was not read as dates%s", c.Name, obstacle(c)).WithHint("%s", misorderHints[c.Like])
	}
	return t, nil
}

// value evaluates a term that does not vary.
func (b *binder) value(t term) value.Value {
	v, err := t.Eval(nil)
	b.refuseConstant(err)
	return v
}
