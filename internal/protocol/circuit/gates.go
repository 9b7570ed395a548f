package circuit

import "slices"

// And returns x·y.
func (b *Builder) And(x, y Wire) Wire { return b.Reduce(0, Term{b.Product([]Wire{x}, []Wire{y}), 1}) }

// Or returns x + y - x·y.
func (b *Builder) Or(x, y Wire) Wire {
	return b.Reduce(0, Term{b.Product([]Wire{x}, []Wire{y}), -1}, Term{x, 1}, Term{y, 1})
}

// Tree joins wires with a gate as they arrive, in the least depth if they come
// deepest first. It keeps few of them alive.
type Tree struct {
	b     *Builder
	gate  func(x, y Wire) Wire
	stack []Wire
}

// NewTree starts a tree of the gate And or Or.
func (b *Builder) NewTree(gate func(x, y Wire) Wire) *Tree { return &Tree{b: b, gate: gate} }

// Push adds a wire.
func (t *Tree) Push(w Wire) {
	for last := len(t.stack) - 1; last >= 0 && t.b.nodes[t.stack[last]].depth <= t.b.nodes[w].depth; last-- {
		w, t.stack = t.gate(t.stack[last], w), t.stack[:last]
	}
	t.stack = append(t.stack, w)
}

// Root returns the gate of all wires pushed, of which there is one at least.
func (t *Tree) Root() Wire {
	w := t.stack[len(t.stack)-1]
	for i := len(t.stack) - 2; i >= 0; i-- {
		w = t.gate(t.stack[i], w)
	}
	return w
}

// Join applies a gate to all the wires, in the least depth.
func (b *Builder) Join(gate func(x, y Wire) Wire, wires []Wire) Wire {
	wires = slices.Clone(wires)
	slices.SortStableFunc(wires, func(x, y Wire) int { return b.nodes[y].depth - b.nodes[x].depth })
	tree := b.NewTree(gate)
	for _, w := range wires {
		tree.Push(w)
	}
	return tree.Root()
}
