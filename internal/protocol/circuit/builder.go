// Package circuit builds and analyses the arithmetic circuits of Match.
//
// A circuit has two kinds of input. An entry is a number of the client's, which
// the server expands from a query ciphertext into every slot. A feature is a 0
// or 1 for each row of the table. The output is a 0 or 1 for each row.
//
// A product leaves a ciphertext raw: its noise is that of the factors multiplied.
// It must be rescaled, which uses up a prime, before it enters another product.
// The builder's methods say which results are raw, so that several can be added
// up first and share one rescale.
package circuit

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

// Wire is a node's result, by the node's index.
type Wire = int

// Op is what a node computes.
type Op uint8

// The operations.
const (
	opEntry   Op = iota // replaced by its expansion in Finish
	OpQuery             // a query ciphertext
	OpFeature           // a plaintext, or a stored ciphertext
	OpRotate            // an automorphism
	OpLinear            // a linear combination, perhaps rescaled
	OpLookup            // Σ entry·feature; the operands are the entries, then the features
	OpProduct           // Σ x·y; the operands are the xs, then the ys
)

// One stands for the feature that is 1 in every row.
const One Wire = -1

type node struct {
	op     Op
	args   []Wire
	index  int    // of an entry, query ciphertext or feature
	galois uint64 // of a rotation
	stored bool   // a feature that is a ciphertext

	// A linear node's value is X^shift·Σ coefs[i]·args[i] + constant.
	coefs    []uint64
	constant uint64
	shift    int
	rescale  bool // drop a prime afterwards
	unit     bool // and come out with scale 1

	guard int // see Builder.Guard

	raw    bool // the noise of a product, not yet rescaled
	shared bool // the same for every block of rows
	depth  int  // primes used on the way here
	level  int  // primes still to be used on the way to the output
}

// Term is Coef times a wire.
type Term struct {
	Wire Wire
	Coef int64
}

// lookupChunk bounds the operands of a lookup that are in memory at once.
const lookupChunk = 128

// Builder collects nodes in the order in which they will run.
type Builder struct {
	// Revised allows what protocol 1 lacks: splits without keys of their own, and a
	// shorter test for zero. Set it before the first node.
	Revised bool

	budget
	f       field.Field
	nodes   []node
	entries int
}

// NewBuilder starts a circuit, whose memory it claims as it grows.
func NewBuilder(f field.Field, claim Claim) *Builder {
	return &Builder{budget: budget{claim: claim}, f: f}
}

// Entries returns how many entries there are, which is the next one's index.
func (b *Builder) Entries() int { return b.entries }

func (b *Builder) add(n node) Wire {
	n.shared = n.op != OpFeature
	for _, arg := range n.args {
		if arg != One {
			n.depth = max(n.depth, b.nodes[arg].depth)
			n.shared = n.shared && b.nodes[arg].shared
		}
	}
	if n.rescale {
		n.depth++
	}
	b.grow(NodeSize + len(n.args))
	b.nodes = append(b.nodes, n)
	return len(b.nodes) - 1
}

// Entry adds a number that the client supplies.
func (b *Builder) Entry() Wire {
	b.entries++
	return b.add(node{op: opEntry, index: b.entries - 1})
}

// Feature adds a vector that the table supplies as a plaintext, for Lookup.
func (b *Builder) Feature(index int) Wire { return b.add(node{op: OpFeature, index: index}) }

// Stored adds a vector that the table supplies as a ciphertext, for Product.
func (b *Builder) Stored(index int) Wire {
	return b.add(node{op: OpFeature, index: index, stored: true})
}

// Lookup returns the sum of the bases and of entries[i]·features[i], raw.
func (b *Builder) Lookup(entries, features []Wire, bases ...Wire) Wire {
	entries = slices.Concat(bases, entries)
	features = slices.Concat(slices.Repeat([]Wire{One}, len(bases)), features)
	var sum []Wire
	for from := 0; from < len(entries); from += lookupChunk {
		to := min(from+lookupChunk, len(entries))
		chunk := b.add(node{op: OpLookup, args: slices.Concat(entries[from:to], features[from:to]), raw: true})
		sum = []Wire{b.Add(append(sum, chunk)...)}
	}
	return sum[0]
}

// Product returns Σ xs[i]·ys[i], raw. All its terms must have one scale.
func (b *Builder) Product(xs, ys []Wire) Wire {
	return b.add(node{op: OpProduct, args: slices.Concat(xs, ys), raw: true})
}

// Rotate applies an automorphism.
func (b *Builder) Rotate(x Wire, galois uint64) Wire {
	return b.add(node{op: OpRotate, args: []Wire{x}, galois: galois})
}

// Guard marks a wire that is 0 in every block of rows which fails a test, so that the
// server may skip the work for it there. The caller numbers its tests from 1.
func (b *Builder) Guard(w Wire, test int) { b.nodes[w].guard = test }

func (b *Builder) residue(x int64) uint64 { return integer.Residue(x, b.f.P()) }

func (b *Builder) linear(constant int64, terms []Term) node {
	n := node{op: OpLinear, constant: b.residue(constant)}
	for _, term := range terms {
		n.args, n.coefs = append(n.args, term.Wire), append(n.coefs, b.residue(term.Coef))
	}
	return n
}

// Sum returns a linear combination at no cost in depth. Its wires must have one
// scale, as lookups have and wires built alike, and coefficients equal up to sign.
func (b *Builder) Sum(constant int64, terms ...Term) Wire {
	n := b.linear(constant, terms)
	n.raw = slices.ContainsFunc(n.args, func(w Wire) bool { return b.nodes[w].raw })
	return b.add(n)
}

// Add is the Sum of the wires.
func (b *Builder) Add(wires ...Wire) Wire {
	if len(wires) == 1 {
		return wires[0]
	}
	terms := make([]Term, len(wires))
	for i, w := range wires {
		terms[i] = Term{w, 1}
	}
	return b.Sum(0, terms...)
}

// Reduce returns any linear combination, rescaled.
//
// The first coefficient must not be 0. It adds no noise, since it goes into the
// result's scale and the ciphertext is not multiplied by it. The other wires are
// multiplied by factors up to t/2, which a raw wire's noise has no room for. So a
// raw wire stands first, or has the first one's scale and a small multiple of its
// coefficient.
func (b *Builder) Reduce(constant int64, terms ...Term) Wire {
	n := b.linear(constant, terms)
	n.rescale = true
	return b.add(n)
}

// Unit returns x with scale 1, at the cost of a level.
func (b *Builder) Unit(x Wire) Wire {
	n := b.linear(0, []Term{{x, 1}})
	n.rescale, n.unit = true, true
	return b.add(n)
}

// Affine returns coef·x plus the other wires, none of them raw. Where x has just
// been rescaled they join that step, and cost no level.
func (b *Builder) Affine(x Wire, coef int64, others ...Wire) Wire {
	n := b.nodes[x]
	if !n.rescale || n.unit {
		if len(others) == 0 {
			return b.Sum(0, Term{x, coef})
		}
		n = b.linear(0, []Term{{x, 1}})
	}
	c := b.residue(coef)
	scaled := node{op: OpLinear, args: slices.Concat(n.args, others), constant: b.f.Mul(n.constant, c), rescale: true}
	for _, old := range n.coefs {
		scaled.coefs = append(scaled.coefs, b.f.Mul(old, c))
	}
	scaled.coefs = append(scaled.coefs, slices.Repeat([]uint64{1}, len(others))...)
	return b.add(scaled)
}
