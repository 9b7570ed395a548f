// Package expr evaluates SQL's expressions on a row, as SQLite does but with exact
// numbers. It is the one evaluator: the client finishes its results with it, and
// the server computes columns, groups and orders with it.
package expr

import (
	"fmt"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Row returns the stored cell of a column.
type Row = func(column int) value.Value

type evaluator = func(Row) (value.Value, error)

// The operations that have no arguments. The others are in the table operations.
const (
	ColumnOp   = "column"
	ConstantOp = "constant"
)

// Node is an expression that has been checked. It is never changed.
type Node struct {
	Op     string
	Args   []*Node
	Column int         // of ColumnOp
	Value  value.Value // of ConstantOp
	Type   Type
	// Typing says how its values compare.
	Typing value.Typing

	origin origin
	// collated says that a COLLATE within it has set its collation, and columnar that a
	// column has, through any CAST or unary +.
	collated, columnar bool
	eval               evaluator
}

// origin says where a node's Typing comes from. Of two that are compared, the
// greater decides how.
type origin uint8

const (
	computed origin = iota
	borrowed        // from a column, but without its conversion of constants
	declared        // by a column or a CAST
)

// Type is the set of the kinds of value, besides NULL, that an expression may have.
// It follows from the columns' types alone.
type Type uint8

// The members of a Type.
const (
	Whole    Type = 1 << iota
	Wide          // a whole number that may pass 64 bits
	Real          // a number that SQLite holds as a float
	Quotient      // a Real that prints rounded
	Text
	Blob

	Number = Whole | Wide | Real | Quotient
	Any    = Number | Text | Blob
)

// Only reports whether t has no member that others lacks.
func (t Type) Only(others Type) bool { return t&^others == 0 }

var plain = value.Typing{Traits: table.Traits{Affinity: table.ToNothing}}

// Eval returns the expression's value in a row.
func (n *Node) Eval(row Row) (value.Value, error) { return n.eval(row) }

// Column returns the expression that is a table's column.
func Column(number int, t value.Typing) *Node {
	n := &Node{Op: ColumnOp, Column: number, Type: Text, Typing: t, origin: declared, columnar: true}
	switch {
	case t.Mixed:
		n.Type = Whole | Real | Text | Blob
	case t.Blobs:
		n.Type = Blob
	case t.Floats == table.AllFloats:
		n.Type = Real
	case t.Kind == table.Integer && t.Floats == "":
		n.Type = Whole
	case t.AllNumbers() || t.Numbers:
		n.Type = Whole | Real
	}
	n.eval = func(row Row) (value.Value, error) { return row(number).Declared(t.Traits), nil }
	return n
}

// As returns an expression that is typed as n is, and whose value is ready in a
// column of the row.
func (n *Node) As(column int) *Node {
	input := *n
	input.Op, input.Args, input.Column = ColumnOp, nil, column
	input.eval = func(row Row) (value.Value, error) { return row(column), nil }
	return &input
}

// Typed returns a NULL that stands for any value of a type.
func Typed(t Type) *Node {
	n := Constant(value.Value{})
	n.Type = t
	return n
}

// Constant returns the expression that is v.
func Constant(v value.Value) *Node {
	n := &Node{Op: ConstantOp, Value: v, Typing: plain, eval: func(Row) (value.Value, error) { return v, nil }}
	switch {
	case v.IsNull():
	case v.Type == value.Blob:
		n.Type = Blob
	case !v.IsNumber():
		n.Type = Text
	case v.Type == value.Float:
		n.Type = Quotient
	case v.Class == value.Whole:
		n.Type = Whole
	default:
		n.Type = Real
	}
	return n
}

// Apply returns an operator or function on its arguments.
func Apply(op string, args ...*Node) (*Node, error) {
	o, known := operations[op]
	switch {
	case !known:
		return nil, fmt.Errorf("the function %.40s() is not supported", op)
	case len(args) < o.least || len(args) > o.most:
		return nil, fmt.Errorf("%s() takes %s", op, o.arity())
	}
	n := &Node{Op: op, Args: args, Type: o.result, Typing: plain}
	for _, arg := range args {
		if arg.collated && !n.collated && !o.hidden {
			n.Typing.Collation, n.collated = arg.Typing.Collation, true
		}
	}
	n.eval = o.build(n)
	return n, nil
}

// Must is Apply for an operation and a number of arguments that the caller has fixed.
func Must(op string, args ...*Node) *Node {
	n, err := Apply(op, args...)
	if err != nil {
		panic(err)
	}
	return n
}

// Equal reports whether two expressions are written alike.
func (n *Node) Equal(other *Node) bool {
	if n.Op != other.Op || n.Column != other.Column || len(n.Args) != len(other.Args) || n.Value.Encode() != other.Value.Encode() {
		return false
	}
	for i, arg := range n.Args {
		if !arg.Equal(other.Args[i]) {
			return false
		}
	}
	return true
}

// Replace returns n with each outermost part for which with is not nil replaced.
func (n *Node) Replace(with func(*Node) *Node) *Node {
	if other := with(n); other != nil {
		return other
	}
	if n.Args == nil {
		return n
	}
	args := make([]*Node, len(n.Args))
	for i, arg := range n.Args {
		args[i] = arg.Replace(with)
	}
	return Must(n.Op, args...)
}

// Walk visits n and all its parts.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, arg := range n.Args {
		arg.Walk(visit)
	}
}

// Columns lists those that n reads, once for each time.
func (n *Node) Columns() (columns []int) {
	n.Walk(func(part *Node) {
		if part.Op == ColumnOp {
			columns = append(columns, part.Column)
		}
	})
	return columns
}
