package shape

import "github.com/gopdq/gopdq/internal/data/value"

// Matches evaluates the condition on a row, in the clear. constants has an entry
// for each leaf, and cell returns the row's stored value in a column of the table.
// schema.WithKeys gives it the Key columns.
func (c *Condition) Matches(constants []Constants, cell func(column int) value.Value) bool {
	return c.MayMatch(constants, cell, func(int) bool { return true })
}

// MayMatch is Matches for a row of which only some columns are known. A leaf that
// reads any other counts as true. Only leaves negate, so false is then certain.
func (c *Condition) MayMatch(constants []Constants, cell func(column int) value.Value, known func(column int) bool) bool {
	return c.evaluate(func(leaf *Condition) bool {
		k := &constants[0]
		constants = constants[1:]
		if leaf.Op != Fixed && !known(leaf.Column) || leaf.Op == Columns && !known(leaf.Other) {
			return true
		}
		return leaf.leafMatches(k, cell)
	})
}

// evaluate asks about every leaf, in the order of Leaves.
func (c *Condition) evaluate(holds func(leaf *Condition) bool) bool {
	if c.Op != And && c.Op != Or {
		return holds(c)
	}
	held := 0
	for i := range c.Terms {
		if c.Terms[i].evaluate(holds) {
			held++
		}
	}
	return held == len(c.Terms) || c.Op == Or && held > 0
}

func (c *Condition) leafMatches(k *Constants, cell func(column int) value.Value) bool {
	if c.Op == Fixed {
		return !k.Not
	}
	v := cell(c.Column)
	switch {
	case c.Op == Null:
		return v.IsNull() != k.Not
	case v.IsNull():
		return false
	case c.Op == Like:
		return c.Holds(k, value.String(v.String())) // a number is matched as it is spelled
	case c.Op != Columns:
		return c.Holds(k, v)
	}
	other := cell(c.Other)
	return !other.IsNull() && value.Holds(k.Operator, k.Pair.Compare(v, other))
}

// Holds evaluates an In, Order, Between or Like on a value that is not NULL.
func (c *Condition) Holds(k *Constants, v value.Value) bool {
	is := func(op string, constant value.Value) bool {
		return !constant.IsNull() && value.Holds(op, value.Compare(v, constant))
	}
	switch {
	case c.Op == Like:
		return !k.Void && k.Pattern.Matches(v.Text) != c.Not
	case c.Op == Order:
		return is(k.Operator, k.Values[0])
	case c.Op == Between && k.Not:
		return is("<", k.Values[0]) || is(">", k.Values[1])
	case c.Op == Between:
		return is(">=", k.Values[0]) && is("<=", k.Values[1])
	}
	for _, constant := range k.Values {
		if c.Not && !is("<>", constant) {
			return false
		}
		if is("=", constant) {
			return true
		}
	}
	return c.Not
}
