// Package match turns a condition into the circuit of the paper's Match.
//
// Every leaf is built from lookups. The client sends a small table for each
// digit of a row's key, and the server adds up, for each row, the entry that the
// row's digit selects. Which table is sent depends on the constants; the circuit
// depends on the shape alone.
//
// For key = x with digits of two bits, say, the table of a digit holds 0 at x's
// digit and 1 at the other three. The tables' sum counts the digits in which a
// row differs from x, and a small polynomial turns "0" into 1 and the rest into 0.
package match

import (
	"fmt"
	"math/bits"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Matcher is a compiled condition.
type Matcher struct {
	*circuit.Circuit
	Features []Feature
	// Guards are the tests of circuit.Builder.Guard, from number 1 on.
	Guards []Guard
	// Sorted, if not nil, is a column by whose length the rows must stand, longest first.
	Sorted *int
	fills  []fill
}

// fill writes the entries of one leaf, which start out as 0.
type fill func(k *shape.Constants, entries []int64)

// Messages returns what the client encrypts, given the constants of each leaf.
func (m *Matcher) Messages(constants []shape.Constants) []he.Coeffs {
	entries := make([]int64, m.Entries())
	for i, write := range m.fills {
		write(&constants[i], entries)
	}
	return m.Circuit.Messages(entries)
}

type compiler struct {
	*circuit.Builder
	storage         Storage
	schema          *schema.Schema
	logN            int
	digitBits       int
	fingerprintBits int
	sortable        bool
	matcher         *Matcher
	// known holds the features that the current leaf has made. Sharing them more
	// widely would keep them in memory for long.
	known map[Feature]circuit.Wire
}

// Options are what a circuit depends on besides the schema and the condition.
type Options struct {
	Storage Storage
	// Field is that of the plaintext prime, and 2^LogN the ring's degree.
	Field     field.Field
	LogN      int
	DigitBits int
	Claim     circuit.Claim
	// Revised is that of circuit.Builder, and Sortable says that the server may also
	// put the rows in another order.
	Revised, Sortable bool
}

// Compile builds the circuit of a valid condition.
func Compile(t *schema.Schema, where *shape.Condition, o Options) (*Matcher, error) {
	if o.DigitBits < 1 || o.DigitBits > o.Storage.MaxDigitBits() {
		return nil, fmt.Errorf("digits of %d bits are not possible", o.DigitBits)
	}
	c := &compiler{
		Builder: circuit.NewBuilder(o.Field, o.Claim), storage: o.Storage, schema: t, logN: o.LogN,
		digitBits: o.DigitBits, fingerprintBits: FingerprintBits(t.Rows, where), matcher: &Matcher{},
		sortable: o.Revised && o.Sortable,
	}
	c.Revised = o.Revised
	finished, err := c.Finish(c.wire(c.condition(where)), o.LogN)
	c.matcher.Circuit = finished
	return c.matcher, err
}

// FingerprintBits returns the length of fingerprints at which no row's collides with a
// constant's, except with probability 2^-41.
func FingerprintBits(rows int, where *shape.Condition) int {
	constants := 0
	for _, leaf := range where.Leaves() {
		constants += leaf.Size
	}
	return 41 + bits.Len(uint(max(1, rows*constants)-1))
}

// test is a condition on its way into the circuit. With a degree, its wire is
// raw and counts from 0 to degree the ways in which a row fails; without, the
// wire is the condition's truth.
type test struct {
	wire   circuit.Wire
	degree int
}

func (c *compiler) wire(t test) circuit.Wire {
	if t.degree == 0 {
		return t.wire
	}
	return c.IsZero(t.wire, t.degree)
}

func (c *compiler) condition(where *shape.Condition) test {
	if where.Op != shape.And && where.Op != shape.Or {
		c.known = map[Feature]circuit.Wire{}
		result, write := c.leaf(where)
		c.matcher.fills = append(c.matcher.fills, write)
		return result
	}
	var wires []circuit.Wire
	var counts test // under AND, counts add up and share one test for zero
	for i := range where.Terms {
		switch t := c.condition(&where.Terms[i]); {
		case t.degree == 0 || where.Op == shape.Or:
			wires = append(wires, c.wire(t))
		case counts.degree == 0:
			counts = t
		default:
			counts = test{c.Add(counts.wire, t.wire), counts.degree + t.degree}
		}
	}
	switch {
	case where.Op == shape.Or:
		return test{wire: c.Join(c.Or, wires)}
	case len(wires) == 0:
		return counts
	case counts.degree > 0:
		wires = append(wires, c.wire(counts))
	}
	return test{wire: c.Join(c.And, wires)}
}

func (c *compiler) leaf(where *shape.Condition) (test, fill) {
	switch where.Op {
	case shape.Fixed:
		return c.choice(nil, func(k *shape.Constants, _ int) bool { return !k.Not })
	case shape.Null:
		return c.choice(c.nullFeatures(where.Column), func(k *shape.Constants, null int) bool { return (null == 1) != k.Not })
	case shape.Columns:
		return c.columns(where)
	}
	return c.storage.leaf(c, where)
}

func (c *compiler) feature(f Feature) circuit.Wire {
	w, ok := c.known[f]
	if !ok {
		w = c.storage.feature(c, len(c.matcher.Features))
		c.known[f], c.matcher.Features = w, append(c.matcher.Features, f)
	}
	return w
}

// nullFeatures returns the classes of a column's rows besides "not NULL".
func (c *compiler) nullFeatures(column int) []Feature {
	if !c.schema.Columns[column].Nullable {
		return nil
	}
	return []Feature{{Source: Null, Column: column, Width: 1, Value: 1}}
}
