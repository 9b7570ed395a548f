package match

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Decoys returns constants that follow from a condition's shape alone, and that
// give Messages about the most work: lists are full and runs as long as they may be.
func Decoys(t *schema.Schema, where *shape.Condition) []shape.Constants {
	var all []shape.Constants
	for _, leaf := range where.Leaves() {
		k := shape.Constants{Operator: "<"}
		switch leaf.Op {
		case shape.Like:
			letters := []rune("a" + t.Columns[leaf.Column].Alphabet) // the last is the slowest to find
			for _, size := range leaf.Parts {
				k.Pattern = append(k.Pattern, slices.Repeat(letters[len(letters)-1:], size))
			}
		case shape.In, shape.Order, shape.Between:
			for i := range max(2, leaf.Size) {
				k.Values = append(k.Values, decoy(schema.Domain{Column: &t.Columns[leaf.Column]}, i))
			}
		default:
		}
		all = append(all, k)
	}
	return all
}

// decoy returns a value of the domain, and for each i another while there are any.
func decoy(d schema.Domain, i int) value.Value {
	if d.Spelled() {
		return value.String(fmt.Sprint(i))
	}
	key := new(big.Int).Sub(d.End(), big.NewInt(int64(1+i)))
	if first := big.NewInt(int64(d.First())); key.Cmp(first) < 0 {
		key = first
	}
	return d.Value(key)
}
