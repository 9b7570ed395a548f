package value

import "github.com/gopdq/gopdq/internal/data/table"

// Typing is all that decides how a column's cells compare.
type Typing struct {
	Kind table.Kind
	table.Traits
}

// Pair is two columns whose cells are compared with each other.
type Pair [2]Typing

// Compare orders a stored cell of each, neither of them NULL. As in SQLite, a column
// of numbers converts the other's text, and text compares by the first one's collation.
func (p *Pair) Compare(x, y Value) int {
	a, b := &p[0], &p[1]
	x, y = x.Declared(a.Traits), y.Declared(b.Traits)
	if a.Collation == table.Instant || b.Collation == table.Instant {
		first, firstOK := Instant(x.Text, a.DateOrder)
		second, secondOK := Instant(y.Text, b.DateOrder)
		if firstOK && secondOK {
			return first.Compare(second)
		}
	}
	if a.Collation == table.Boolean || b.Collation == table.Boolean {
		first, firstOK := x.truth()
		second, secondOK := y.truth()
		if firstOK && secondOK {
			return Compare(first, second)
		}
	}
	if a.convertsToNumber() || b.convertsToNumber() {
		x, y = x.Numeric(), y.Numeric()
	}
	return Compare(x.Collated(a.Collation), y.Collated(a.Collation))
}

// AllNumbers reports whether every cell stands for a number, if perhaps an infinite one.
func (t *Typing) AllNumbers() bool {
	return t.Kind == table.Integer || t.Kind == table.Decimal || t.Collation == table.Magnitude
}

func (t *Typing) convertsToNumber() bool {
	return t.Affinity == table.ToNumber || t.AllNumbers() && t.Affinity != table.ToNothing
}
