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

// IsZero returns 1 where the raw wire is 0, and 0 where it is 1 to d.
//
// That is Π (h-j)/(-j). Factors j and d+1-j multiply to u + j(d+1-j), where
// u = h(h-d-1), and two of those to a quadratic in u. So it takes d/4 + 1
// products, in depth log d.
func (b *Builder) IsZero(raw Wire, d int) Wire {
	if d == 1 {
		return b.Reduce(1, Term{raw, -1})
	}
	h := b.Reduce(0, Term{raw, 1})
	square := b.Product([]Wire{h}, []Wire{h})
	pair := func(j int) int64 { return int64(j * (d + 1 - j)) }
	tree := b.NewTree(b.And)
	if d >= 4 {
		u := b.Reduce(0, Term{square, 1}, Term{h, -int64(d + 1)})
		uu := b.Product([]Wire{u}, []Wire{u})
		for j := 1; j < d/2; j += 2 {
			tree.Push(b.Reduce(pair(j)*pair(j+1), Term{uu, 1}, Term{u, pair(j) + pair(j+1)}))
		}
	}
	if d/2%2 == 1 {
		tree.Push(b.Reduce(pair(d/2), Term{square, 1}, Term{h, -int64(d + 1)}))
	}
	if d%2 == 1 {
		tree.Push(b.Sum(-int64(d+1)/2, Term{h, 1}))
	}
	atZero := uint64(1)
	for j := 1; j <= d; j++ {
		atZero = b.f.Mul(atZero, b.residue(-int64(j)))
	}
	return b.Affine(tree.Root(), int64(b.f.Inv(atZero)))
}
