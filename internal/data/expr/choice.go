package expr

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// asTruth returns 1, 0 or NULL.
func asTruth(n *Node) evaluator {
	return then(asNumber(n), func(v value.Value) (value.Value, error) { return boolean(v.Num.Sign() != 0), nil })
}

// Holds reports whether n is true of a row.
func (n *Node) Holds(row Row) (bool, error) {
	v, err := asTruth(n)(row)
	return v == yes, err
}

func not(n *Node) evaluator {
	return then(asTruth(n.Args[0]), func(v value.Value) (value.Value, error) { return boolean(v == no), nil })
}

func isNull(n *Node) evaluator {
	return func(row Row) (value.Value, error) {
		v, err := n.Args[0].eval(row)
		return boolean(v.IsNull()), err
	}
}

// logic is OR if one true term decides it, and else AND.
func logic(decisive bool) func(*Node) evaluator {
	return func(n *Node) evaluator {
		terms := n.each(asTruth)
		return func(row Row) (value.Value, error) {
			result := boolean(!decisive)
			for _, term := range terms {
				v, err := term(row)
				if err != nil || v == boolean(decisive) {
					return v, err
				}
				if v.IsNull() {
					result = v
				}
			}
			return result, nil
		}
	}
}

// oneOf types n as any of some arguments, and returns their evaluators. Where those are
// timestamps, dates or text that looks like numbers, it compares as they do.
func (n *Node) oneOf(choices ...*Node) []evaluator {
	evaluators := make([]evaluator, len(choices))
	var model *Node
	for i, choice := range choices {
		t := choice.Typing
		evaluators[i] = then(meant(choice), func(v value.Value) (value.Value, error) {
			if v.Type == value.Date { // a column holds dates or text, not both
				return value.String(v.Text), nil
			}
			return v, nil
		})
		switch {
		case t.Collation == table.Boolean:
			n.Type |= Whole
			continue
		case t.Collation == table.Instant && (model == nil || model.Typing.Collation != table.Instant),
			model == nil && (t.Kind == table.Date || t.Like != "" || t.Collation == table.Magnitude):
			model = choice
		}
		n.Type |= choice.Type
	}
	if model != nil && !n.collated && (n.Type == Text || n.Type.Only(Number)) {
		all := n.Type
		n.borrow(model)
		n.Type = all
		if textual(n.Typing.Collation) {
			n.Typing.Collation = ""
		}
	}
	if i := slices.IndexFunc(choices, (*Node).Misread); i >= 0 { // also beside numbers, as in coalesce(amount, 0)
		n.Typing.Like, n.Typing.Obstacle = table.LikeNumbers, choices[i].Typing.Obstacle
	}
	return evaluators
}

// Misread reports whether n gives cells that look like numbers and were read as text.
func (n *Node) Misread() bool { return n.Typing.Like == table.LikeNumbers && !n.Typing.Numbers }

func coalesce(n *Node) evaluator {
	choices := n.oneOf(n.Args...)
	return func(row Row) (v value.Value, err error) {
		for _, choice := range choices {
			v, err = choice(row)
			if err != nil || !v.IsNull() {
				break
			}
		}
		return v, err
	}
}

// choose is CASE. Its arguments are conditions, each with its result, and perhaps
// the result for the other rows.
func choose(n *Node) evaluator {
	var conditions []evaluator
	var results []*Node
	for i, arg := range n.Args {
		if i%2 == 0 && i+1 < len(n.Args) {
			conditions = append(conditions, asTruth(arg))
		} else {
			results = append(results, arg)
		}
	}
	choices := n.oneOf(results...)
	return func(row Row) (value.Value, error) {
		for i, choice := range choices {
			if i == len(conditions) {
				return choice(row)
			}
			if v, err := conditions[i](row); err != nil {
				return v, err
			} else if v == yes {
				return choice(row)
			}
		}
		return value.Value{}, nil
	}
}

// functionTyping is how nullif, min and max compare their arguments: with no
// conversion, and by the collation of the first that has one.
func (n *Node) functionTyping() value.Typing {
	t := n.Typing
	for _, arg := range n.Args {
		if arg.collated || arg.columnar {
			if textual(t.Collation) && textual(arg.Typing.Collation) {
				t.Collation = arg.Typing.Collation
			}
			break
		}
	}
	return t
}

func nullif(n *Node) evaluator {
	first, second := n.oneOf(n.Args[0])[0], meant(n.Args[1])
	t := n.functionTyping()
	return func(row Row) (value.Value, error) {
		values, null, err := evaluateAll([]evaluator{first, second}, row)
		if err != nil || !null && against(t, values[0], values[1]) == 0 {
			return value.Value{}, err
		}
		return values[0], nil
	}
}

// extreme is min for the sign -1, and max for 1. Of equals, SQLite's min takes the
// last and its max the first.
func extreme(sign int) func(*Node) evaluator {
	return func(n *Node) evaluator {
		choices := n.oneOf(n.Args...)
		t := n.functionTyping()
		return unlessNull(choices, func(args []value.Value) (value.Value, error) {
			best := args[0]
			for _, v := range args[1:] {
				if (against(t, v, best) > 0) == (sign > 0) {
					best = v
				}
			}
			return best, nil
		})
	}
}

// Picked types the value of n in one of many rows, such as the least. As in SQLite,
// that is no longer a column's.
func (n *Node) Picked() *Node {
	return Must("picked", n)
}

func picked(n *Node) evaluator {
	arg := n.Args[0]
	n.borrow(arg)
	n.collated = arg.collated
	if !n.collated && textual(n.Typing.Collation) {
		n.Typing.Collation = ""
	}
	return arg.eval
}
