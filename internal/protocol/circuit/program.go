package circuit

import (
	"errors"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
)

// Program is a circuit placed in a ring.
//
// A wire's message is its value times its scale. Rescaling and products change
// the scale, and linear nodes even it out between their operands.
type Program struct {
	*Circuit
	params    he.Params
	base      int // the level of the output
	scales    []uint64
	factors   [][]int64 // what each linear node multiplies its operands by
	constants []uint64
}

// ErrTooDeep refuses a circuit that would use up more primes than its ring has.
var ErrTooDeep = errors.New("the ring has too few primes for the circuit")

var errScales = errors.New("internal error: a circuit adds wires of different scales")

// Sketch places the circuit for analysis alone, in a ring that may be made up.
func (c *Circuit) Sketch(params he.Params, base int) *Program {
	return &Program{Circuit: c, params: params, base: base}
}

// Place fixes the circuit's ring, and the level of its output.
func (c *Circuit) Place(params he.Params, base int) (*Program, error) {
	if base+c.Depth() >= len(params.Q) {
		return nil, ErrTooDeep
	}
	size := len(c.nodes)
	p := &Program{c, params, base, make([]uint64, size), make([][]int64, size), make([]uint64, size)}
	for w := range c.nodes {
		var err error
		switch n := &c.nodes[w]; n.op {
		case OpLinear:
			err = p.placeLinear(w)
		case OpRotate:
			p.scales[w] = p.scales[n.args[0]]
		case OpProduct:
			err = p.placeProduct(w)
		default:
			p.scales[w] = 1
		}
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Program) placeProduct(w Wire) error {
	xs, ys := p.nodes[w].halves()
	for i := range xs {
		scale := p.f.Mul(p.scales[xs[i]], p.scales[ys[i]])
		if i > 0 && scale != p.scales[w] {
			return errScales
		}
		p.scales[w] = scale
	}
	return nil
}

// placeLinear lets the first operand set the scale, so that its factor is 1, and
// gives the others the factors that bring them to it.
func (p *Program) placeLinear(w Wire) error {
	n, f := &p.nodes[w], p.f
	dropped := uint64(1)
	if n.rescale {
		dropped = p.params.Q[p.base+n.input()] % f.P()
	}
	scale := f.Mul(p.scales[n.args[0]], f.Inv(n.coefs[0]))
	if n.unit {
		scale = dropped
	}
	for i, arg := range n.args {
		factor := integer.Centred(f.Mul(f.Mul(n.coefs[i], scale), f.Inv(p.scales[arg])), f.P())
		if bound := p.factorBound(n, i); float64(max(factor, -factor)) > bound {
			return errScales
		}
		p.factors[w] = append(p.factors[w], factor)
	}
	p.constants[w], p.scales[w] = f.Mul(n.constant, scale), f.Mul(scale, f.Inv(dropped))
	return nil
}

// factorBound is what the noise analysis takes for the size of a factor, before
// the primes and so the scales are known.
func (c *Circuit) factorBound(n *node, i int) float64 {
	if n.unit || n.rescale && i > 0 && !c.nodes[n.args[i]].raw {
		return float64(c.f.P()) / 2
	}
	if i == 0 {
		return 1
	}
	ratio := integer.Centred(c.f.Mul(n.coefs[i], c.f.Inv(n.coefs[0])), c.f.P())
	return float64(max(ratio, -ratio))
}

func (n *node) halves() (xs, ys []Wire) { return n.args[:len(n.args)/2], n.args[len(n.args)/2:] }

// Scale returns the output's scale.
func (p *Program) Scale() uint64 { return p.scales[len(p.scales)-1] }

// Top returns the level of the query's ciphertexts.
func (p *Program) Top() int { return p.base + p.Depth() }

// Keys lists the evaluation keys that the program needs.
func (p *Program) Keys() he.KeyList {
	var keys he.KeyList
	for i := range p.nodes {
		switch n := &p.nodes[i]; n.op {
		case OpRotate:
			keys.Need(he.KeySpec{Kind: he.Galois, Galois: n.galois, Level: p.base + n.level, Special: len(p.params.P)})
		case OpProduct:
			keys.Need(he.KeySpec{Kind: he.Relin, Level: p.base + n.level, Special: len(p.params.P)})
		}
	}
	return keys
}
