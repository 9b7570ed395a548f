package match

import (
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Clear is the Storage of a table that the server can read. It computes any
// feature when it is asked for, as a plaintext.
type Clear struct{}

// MaxDigitBits is 4, since a fifth bit would double the entries to save a fifth
// of the digits.
func (Clear) MaxDigitBits() int { return 4 }

func (Clear) feature(c *compiler, index int) circuit.Wire { return c.Feature(index) }

func (Clear) lookup(c *compiler, entries, features []circuit.Wire, base circuit.Wire) circuit.Wire {
	return c.Lookup(entries, features, base)
}

// valuesForConstant is how many published values take as many entries as the
// digits of one constant would.
const valuesForConstant = 16

func (Clear) leaf(c *compiler, where *shape.Condition) (test, fill) {
	column := &c.schema.Columns[where.Column]
	switch {
	case column.Values != nil && (where.Op == shape.Like || len(column.Values) <= valuesForConstant*max(1, where.Size)):
		return c.published(where)
	case where.Op == shape.In:
		return c.in(where, column.Spelled() && column.KeyBits > c.fingerprintBits)
	case where.Op == shape.Like:
		return c.like(where)
	}
	return c.order(where)
}

// published is any condition on a column whose values the client knows.
func (c *compiler) published(where *shape.Condition) (test, fill) {
	column := &c.schema.Columns[where.Column]
	keys := classes(Feature{Source: Key, Column: where.Column}, column.First()+len(column.Values)-1)
	return c.choice(keys, func(k *shape.Constants, key int) bool {
		return key >= column.First() && where.Holds(k, value.String(column.Values[key-column.First()]))
	})
}

// compareDigit looks both verdicts up. The entry for "u is above the bound" is
// also that for "u+1 is at least the bound", so one table serves twice, and the
// difference of the two lookups is "equal".
func (Clear) compareDigit(c *compiler, d digit, one circuit.Wire) verdict {
	var steps, values []circuit.Wire
	for d.Value = 0; d.Value < 1<<d.Width; d.Value++ {
		values = append(values, c.feature(Feature(d)))
		if d.Value > 0 {
			steps = append(steps, c.Entry())
		}
	}
	above, atLeast := c.Lookup(steps, values[1:]), c.Lookup(append(steps, one), values)
	return verdict{
		c.Reduce(0, circuit.Term{Wire: above, Coef: 1}),
		c.Reduce(0, circuit.Term{Wire: atLeast, Coef: 1}, circuit.Term{Wire: above, Coef: -1}),
	}
}
