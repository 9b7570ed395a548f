package match

import (
	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// tables is a sum of lookup tables. Each sorts the rows into classes: class i
// has feature i-1, and class 0 the remaining rows. The values of all the classes
// 0 share one entry, the base, and the other entries are differences from them.
type tables struct {
	base     circuit.Wire
	entries  []circuit.Wire
	features []Feature
	first    int   // the index of the base among the circuit's entries
	starts   []int // where each table starts in entries, and the end
}

// newTables takes the features of each table. Nothing else may add entries in
// between, so that theirs are consecutive.
func (c *compiler) newTables(each ...[]Feature) *tables {
	t := &tables{first: c.Entries(), starts: []int{0}}
	t.base = c.Entry()
	for _, features := range each {
		for range features {
			t.entries = append(t.entries, c.Entry())
		}
		t.features = append(t.features, features...)
		t.starts = append(t.starts, len(t.entries))
	}
	return t
}

// set fills table i with a value for each class.
func (t *tables) set(entries []int64, i int, of func(class int) int64) {
	rest := of(0)
	entries[t.first] += rest
	for j := t.starts[i]; j < t.starts[i+1]; j++ {
		entries[t.first+1+j] = of(j-t.starts[i]+1) - rest
	}
}

// lookup returns the sum of the tables, raw.
func (c *compiler) lookup(t *tables) circuit.Wire {
	features := make([]circuit.Wire, len(t.features))
	for i, f := range t.features {
		features[i] = c.feature(f)
	}
	return c.storage.lookup(c, t.entries, features, t.base)
}

// value returns the sum of the tables, ready for a product.
func (c *compiler) value(t *tables) circuit.Wire {
	return c.Reduce(0, circuit.Term{Wire: c.lookup(t), Coef: 1})
}

// digit is Width bits of a Source.
type digit Feature

// digits cuts the low bits of a source into digits of even width, lowest first.
func (c *compiler) digits(of Feature, bits int) []digit {
	number := integer.CeilDiv(bits, c.digitBits)
	if !c.Reserve(2 * circuit.NodeSize * number) { // each gets an entry and a feature
		number, bits = 1, 1 // the circuit will be refused
	}
	out := make([]digit, number)
	for i := range out {
		of.Shift = i * bits / len(out)
		of.Width = (i+1)*bits/len(out) - of.Shift
		out[i] = digit(of)
	}
	return out
}

// classes returns the features of the values 1 to last.
func classes(of Feature, last int) []Feature {
	features := make([]Feature, last)
	for i := range features {
		features[i] = of
		features[i].Value = i + 1
	}
	return features
}

// features returns those of each digit's values other than 0.
func features(digits []digit) (each [][]Feature) {
	for _, d := range digits {
		each = append(each, classes(Feature(d), 1<<d.Width-1))
	}
	return each
}

func count(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// choice is a condition that is true of some classes of one table.
func (c *compiler) choice(features []Feature, holds func(k *shape.Constants, class int) bool) (test, fill) {
	t := c.newTables(features)
	return test{c.lookup(t), 1}, func(k *shape.Constants, entries []int64) {
		t.set(entries, 0, func(class int) int64 { return count(!holds(k, class)) })
	}
}

// columns compares two columns. The server sees both, and not the operator.
func (c *compiler) columns(where *shape.Condition) (test, fill) {
	orders := classes(Feature{Source: Order, Column: where.Column, Other: where.Other}, 3)
	return c.choice(orders, func(k *shape.Constants, class int) bool {
		return class > 0 && value.Holds(k.Operator, class-2)
	})
}

// gate is 1 in the rows where a column is not NULL, or 0 in all of them. A
// negated condition is the gate less the condition.
type gate struct{ *tables }

func (c *compiler) newGate(column int) gate { return gate{c.newTables(c.nullFeatures(column))} }

func (g gate) set(entries []int64, to int64) {
	g.tables.set(entries, 0, func(null int) int64 { return to * count(null == 0) })
}
