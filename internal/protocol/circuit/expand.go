package circuit

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

// Circuit is a finished circuit. Its last node is the output.
type Circuit struct {
	f       field.Field
	logN    int
	nodes   []node
	entries int
	revised bool
}

// Entries travel as coefficients of query ciphertexts. One automorphism splits
// a polynomial in X^(2^j) into its even and odd terms, doubled, so a tree of
// them leaves each entry alone as a constant, which is the same in all slots.
// A node of the tree covers a range of entries: the first half, rounded up, are
// its even terms. Neighbouring entries thus share most of their path.

// span returns how many entries one query ciphertext carries. Each split doubles
// the variance of the noise, so the tree is kept to twelve of them.
func (c *Circuit) span() int { return min(1<<c.logN, 4096) }

// Queries returns the number of query ciphertexts.
func (c *Circuit) Queries() int { return integer.CeilDiv(c.entries, c.span()) }

// Entries returns the number of entries.
func (c *Circuit) Entries() int { return c.entries }

// path returns which ciphertext holds an entry, in which coefficient, and how
// many splits free it. Bit j of the coefficient is the side taken at split j.
func (c *Circuit) path(entry int) (query, coefficient, splits int) {
	query = entry / c.span()
	from := query * c.span()
	for to := min(from+c.span(), c.entries); to-from > 1; splits++ {
		if middle := (from + to + 1) / 2; entry < middle {
			to = middle
		} else {
			from, coefficient = middle, coefficient|1<<splits
		}
	}
	return query, coefficient, splits
}

// Messages lays the entries' values out as the messages to encrypt. Each is
// halved once for every split that will double it.
func (c *Circuit) Messages(values []int64) []he.Coeffs {
	messages := make([]he.Coeffs, c.Queries())
	for i := range messages {
		messages[i] = make([]uint64, 1<<c.logN)
	}
	half := c.f.Inv(2)
	for entry, v := range values {
		query, coefficient, splits := c.path(entry)
		messages[query][coefficient] = c.f.Mul(integer.Residue(v, c.f.P()), c.f.Pow(half, uint64(splits)))
	}
	return messages
}

// Finish returns the circuit that computes output in a ring of degree 2^logN.
// It drops unused nodes, expands each entry just before its first use, and
// puts every node at the lowest level that its readers allow.
func (b *Builder) Finish(output Wire, logN int) (*Circuit, error) {
	if b.Full() {
		return nil, b.err
	}
	if last := b.nodes[output]; last.shared || last.raw {
		output = b.Reduce(0, Term{output, 1})
		b.nodes[output].shared = false
	}
	used := make([]bool, output+1)
	used[output] = true
	for w := output; w >= 0; w-- {
		for _, arg := range b.nodes[w].args {
			if used[w] && arg != One {
				used[arg] = true
			}
		}
	}
	c := &Circuit{f: b.f, logN: logN, entries: b.entries, revised: b.Revised, nodes: make([]node, 0, output+1+2*b.entries)}
	tree, moved := make(map[branch]Wire, 3*b.entries), make([]Wire, output+1)
	for w, n := range b.nodes[:output+1] {
		if !used[w] || n.op == opEntry || n.op == OpFeature {
			moved[w] = -1
			continue
		}
		n.args = slices.Clone(n.args)
		for i, arg := range n.args {
			if arg == One {
				continue
			}
			if source := b.nodes[arg]; source.op == opEntry {
				query, coefficient, splits := c.path(source.index)
				moved[arg] = c.expand(tree, branch{query, coefficient, splits, false})
			} else if moved[arg] < 0 {
				moved[arg] = c.add(source)
			}
			n.args[i] = moved[arg]
		}
		moved[w] = c.add(n)
	}
	for _, n := range slices.Backward(c.nodes) {
		for _, arg := range n.args {
			if arg != One {
				c.nodes[arg].level = max(c.nodes[arg].level, n.input())
			}
		}
	}
	return c, nil
}

// input returns the level at which a node reads its operands.
func (n *node) input() int {
	if n.rescale {
		return n.level + 1
	}
	return n.level
}

func (c *Circuit) add(n node) Wire {
	c.nodes = append(c.nodes, n)
	return len(c.nodes) - 1
}

// branch is a node of the expansion tree, or its image under the next split.
type branch struct {
	query, coefficient, splits int
	image                      bool
}

// expand returns the wire of a branch, and adds the nodes that lead to it. With σ
// the automorphism of split j, the even terms of x are x + σ(x), and the odd ones
// X^(-2^j)·(x - σ(x)).
func (c *Circuit) expand(tree map[branch]Wire, at branch) Wire {
	if w, ok := tree[at]; ok {
		return w
	}
	n := node{op: OpQuery, index: at.query}
	if at.image {
		source := c.expand(tree, branch{at.query, at.coefficient, at.splits, false})
		galois, times := splitter(c.logN, at.splits, c.revised)
		for range times - 1 {
			source = c.add(node{op: OpRotate, args: []Wire{source}, galois: galois, shared: true})
		}
		n = node{op: OpRotate, args: []Wire{source}, galois: galois}
	} else if j := at.splits - 1; j >= 0 {
		parent := branch{at.query, at.coefficient &^ (1 << j), j, false}
		n = node{op: OpLinear, args: []Wire{c.expand(tree, parent), 0}, coefs: []uint64{1, 1}}
		parent.image = true
		n.args[1] = c.expand(tree, parent)
		if at.coefficient>>j == 1 {
			n.coefs[1], n.shift = c.f.Neg(1), -(1 << j)
		}
	}
	n.shared = true
	tree[at] = c.add(n)
	return tree[at]
}

// Depth returns the number of primes that the circuit uses up.
func (c *Circuit) Depth() (depth int) {
	for i := range c.nodes {
		depth = max(depth, c.nodes[i].level)
	}
	return depth
}
