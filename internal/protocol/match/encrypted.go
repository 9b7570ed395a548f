package match

import (
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Encrypted is the Storage of a table that its owner has encrypted. Its only
// features are the ciphertexts that were stored: one for each bit of a key.
type Encrypted struct{}

// MaxDigitBits is 1, as the stored features are bits.
func (Encrypted) MaxDigitBits() int { return 1 }

func (Encrypted) feature(c *compiler, index int) circuit.Wire { return c.Stored(index) }

func (Encrypted) lookup(c *compiler, entries, features []circuit.Wire, base circuit.Wire) circuit.Wire {
	if len(entries) == 0 {
		return base
	}
	return c.Add(c.Product(entries, features), base)
}

// leaf takes a pattern for a range of keys, since only a prefix is allowed.
func (Encrypted) leaf(c *compiler, where *shape.Condition) (test, fill) {
	if where.Op == shape.In {
		return c.in(where, false)
	}
	return c.order(where)
}

// compareDigit gets both verdicts from one product. For a row's bit x and step =
// [the bound's bit is 0], "above" is step·x, and "equal" is step xor x.
func (Encrypted) compareDigit(c *compiler, d digit, _ circuit.Wire) verdict {
	d.Value = 1
	step, x := c.Entry(), c.feature(Feature(d))
	both := c.Product([]circuit.Wire{step}, []circuit.Wire{x})
	return verdict{
		c.Reduce(0, circuit.Term{Wire: both, Coef: 1}),
		c.Reduce(0, circuit.Term{Wire: both, Coef: -2}, circuit.Term{Wire: step, Coef: 1}, circuit.Term{Wire: x, Coef: 1}),
	}
}
