package expr

import (
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// The values of conditions. Nothing changes a value's number in place.
var (
	no  = value.Int(0)
	yes = value.Int(1)
)

func boolean(b bool) value.Value {
	if b {
		return yes
	}
	return no
}

// plus is a unary +. Its one effect is that constants are not converted to suit a column.
func plus(n *Node) evaluator {
	n.borrow(n.Args[0])
	n.collated, n.columnar = n.Args[0].collated, n.Args[0].columnar
	return n.Args[0].eval
}

// stored is its argument, compared with no collation at all.
func stored(n *Node) evaluator {
	n.Type = n.Args[0].Type
	return n.Args[0].eval
}

func (n *Node) borrow(from *Node) {
	n.Type, n.Typing, n.origin = from.Type, from.Typing, min(from.origin, borrowed)
	n.Typing.Affinity = table.ToNothing
}

// collate sets how text compares. Timestamps and the like go on comparing as they
// are meant, since they are not text to their author.
func collate(c table.Collation) func(*Node) evaluator {
	return func(n *Node) evaluator {
		arg := n.Args[0]
		n.Type, n.Typing, n.origin, n.collated = arg.Type, arg.Typing, arg.origin, textual(arg.Typing.Collation)
		if n.collated {
			n.Typing.Collation = c
		}
		return arg.eval
	}
}

// textual reports whether a collation is one of SQLite's own.
func textual(c table.Collation) bool { return c == "" || c == table.NoCase || c == table.RTrim }

// Collated reports whether a COLLATE has set how n compares.
func (n *Node) Collated() bool { return n.collated }

// collationOf returns SQLite's choice for comparing x with y.
func collationOf(x, y *Node) table.Collation {
	if x.collated || !y.collated && (x.columnar || x.Typing.Collation != "") {
		return x.Typing.Collation
	}
	return y.Typing.Collation
}

// comparer returns how a value of x compares with one of y. Neither is NULL.
func comparer(x, y *Node) func(a, b value.Value) int {
	pair := value.Pair{x.Typing, y.Typing}
	collation := collationOf(x, y)
	for i := range pair {
		if textual(pair[i].Collation) && textual(collation) {
			pair[i].Collation = collation
		}
	}
	switch {
	case x.origin == declared && y.origin == declared:
		return pair.Compare
	case x.origin >= y.origin:
		return func(a, b value.Value) int { return against(pair[0], a, b) }
	}
	return func(a, b value.Value) int { return -against(pair[1], b, a) }
}

// against compares a cell of a column of that typing with any value.
func against(t value.Typing, cell, other value.Value) int {
	if !textual(t.Collation) {
		return value.Compare(cell.Key(t.Traits), other.Against(t))
	}
	return value.Compare(cell.Collated(t.Collation), other.Converted(t).Collated(t.Collation))
}

// comparison is one of = <> < <= > >=, or with "" the order itself: -1, 0 or 1.
func comparison(op string) func(*Node) evaluator {
	return func(n *Node) evaluator {
		order := comparer(n.Args[0], n.Args[1])
		return unlessNull(n.each(asItIs), func(args []value.Value) (value.Value, error) {
			if op == "" {
				return value.Int(int64(order(args[0], args[1]))), nil
			}
			return boolean(value.Holds(op, order(args[0], args[1]))), nil
		})
	}
}

// in goes by the typing of its first argument alone, as SQLite does.
func in(n *Node) evaluator {
	args := n.each(asItIs)
	return func(row Row) (value.Value, error) {
		values, null, err := evaluateAll(args, row)
		if err != nil || len(values) == 1 {
			return no, err
		}
		for _, item := range values[1:] {
			if !values[0].IsNull() && !item.IsNull() && against(n.Args[0].Typing, values[0], item) == 0 {
				return yes, nil
			}
		}
		if null {
			return value.Value{}, nil
		}
		return no, nil
	}
}

// KeyTyping is the Typing under which the values of n have keys of one type, all
// numbers or all text. A condition on n compares those with value.Value.Against.
func (n *Node) KeyTyping() value.Typing {
	t := n.Typing
	if !n.Type.Only(Number) && n.Type != Text && (n.Type != Blob || !t.Blobs) {
		t.Mixed = true
	}
	return t
}

// Key returns the expression that conditions on n read, which a column can hold.
func (n *Node) Key() *Node {
	t := n.KeyTyping()
	if !t.Mixed && !t.Blobs && t.Collation == "" && n.Type&Quotient == 0 {
		return n
	}
	return Must("key", n)
}

func key(n *Node) evaluator {
	arg := n.Args[0]
	t := arg.KeyTyping()
	switch {
	case t.Mixed || t.Blobs:
		n.Type = Text
	case t.Collation == table.Instant || t.Collation == table.Magnitude:
		n.Type = Whole | Real
	default:
		n.Type = arg.Type
	}
	return then(arg.eval, func(v value.Value) (_ value.Value, err error) {
		if !v.IsInfinite() {
			v, err = Finite(v)
		}
		return v.Key(t.Traits), err
	})
}

// AppendIdentity appends bytes that are the same for the values of n that GROUP BY
// and DISTINCT take for one.
func (n *Node) AppendIdentity(out []byte, v value.Value) []byte {
	return n.comparable(v).AppendOrdered(out)
}

func (n *Node) comparable(v value.Value) value.Value {
	if textual(n.Typing.Collation) {
		return v.Collated(n.Typing.Collation)
	}
	return v.Key(n.Typing.Traits)
}

// Order is a key of ORDER BY.
type Order struct {
	*Node
	Descending, NullsLast bool
}

// Append appends bytes that sort as a value of the key does. Those of several keys
// sort as the keys do, one after the other.
func (o Order) Append(out []byte, v value.Value) []byte {
	const first, between, last = 0, 1, 2
	switch {
	case v.IsNull() && o.NullsLast:
		return append(out, last)
	case v.IsNull():
		return append(out, first)
	case o.Typing.Like == table.LikeNumbers:
		v = v.Rank(o.Typing.Traits)
	default:
		v = o.comparable(v)
	}
	start := len(out) + 1
	out = v.AppendOrdered(append(out, between))
	for i := start; o.Descending && i < len(out); i++ {
		out[i] = ^out[i]
	}
	return out
}
