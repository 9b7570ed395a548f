package shape

import "github.com/gopdq/gopdq/internal/data/value"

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
