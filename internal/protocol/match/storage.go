package match

import (
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Storage is the form in which a server has its table: Clear or Encrypted. It
// decides which features there are, and what a product with one costs.
type Storage interface {
	// MaxDigitBits is the widest digit. Wider ones need less depth and more entries.
	MaxDigitBits() int

	// feature adds the wire of the matcher's feature with that index.
	feature(c *compiler, index int) circuit.Wire
	// lookup returns base + Σ entries[i]·features[i], raw.
	lookup(c *compiler, entries, features []circuit.Wire, base circuit.Wire) circuit.Wire
	// leaf compiles a comparison of a column with constants.
	leaf(c *compiler, where *shape.Condition) (test, fill)
	// compareDigit adds a digit's entries, as comparator.steps has them, and
	// compares a row's digit with the bound's. The wire one holds 1.
	compareDigit(c *compiler, d digit, one circuit.Wire) verdict
}
