package lattigo

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
	"github.com/gopdq/gopdq/internal/he/rns"
)

func init() { he.Register(engine{kernel.Best()}) }

// engine is the he.Engine "lattigo". It keeps Lattigo's form of BGV, in which the
// phase c0 + c1·s of a ciphertext is m/T + e modulo Q: the contract's noise m + T·e,
// divided by T. Errors are then plain small integers, so a rescaling or a key
// switch may round to nearest, with no care for the residue modulo T.
//
// Whatever is secret goes through Lattigo's arithmetic (secret.go, decrypt.go,
// flood.go). The rest goes through package rns and the kernels, which trust their
// caller, so the methods here check every operand first.
type engine struct{ kind kernel.Kind }

func (engine) Name() string { return "lattigo" }

func (e engine) Kernel() string { return e.kind.String() }

func (e engine) NewRing(p he.Params) (he.Ring, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	p.Q, p.P = slices.Clone(p.Q), slices.Clone(p.P)
	return &bgvRing{params: p, public: sync.OnceValue(func() *rns.Ring {
		public, _ := rns.NewRing(p, e.kind) // fails only for invalid parameters
		return public
	})}, nil
}

// bgvRing is the engine's he.Ring. The rows of an he.Seeded, and those that its
// seed expands to, are kernel.NTTRows.
type bgvRing struct {
	params he.Params
	// public has the kernels' tables, which a client never needs.
	public func() *rns.Ring
}

func (r *bgvRing) Params() he.Params { return r.params }

func (r *bgvRing) checkLevel(level int) error {
	if level < 0 || level >= len(r.params.Q) {
		return fmt.Errorf("level %d is outside 0 to %d", level, len(r.params.Q)-1)
	}
	return nil
}

func (r *bgvRing) errMessage() error {
	return fmt.Errorf("a message is not %d coefficients below %d", r.params.N(), r.params.T)
}

func (r *bgvRing) Encode(coeffs he.Coeffs, level int) (he.Plaintext, error) {
	if err := r.checkLevel(level); err != nil {
		return nil, err
	}
	if len(coeffs) != r.params.N() {
		return nil, r.errMessage()
	}
	rows, ok := r.public().Encode(coeffs, r.params.T, level+1)
	if !ok {
		return nil, r.errMessage()
	}
	return &multiplicand{r, rows}, nil
}

func (r *bgvRing) Load(s he.Seeded) (he.Ciphertext, error) {
	if err := r.checkLevel(len(s.Rows) - 1); err != nil {
		return nil, err
	}
	primes := r.params.Q[:len(s.Rows)]
	if err := r.params.CheckRows(s.Rows, primes); err != nil {
		return nil, err
	}
	// The rows are copied because Free would give them to another ciphertext.
	return r.wrap(rns.Ciphertext{r.public().Clone(rns.AsPoly(s.Rows)), r.uniform(&s.Seed, primes)}), nil
}

func (r *bgvRing) Save(ct he.Ciphertext) (s he.Saved, err error) {
	c, err := r.polys(ct, 0)
	if err != nil {
		return s, err
	}
	for half, poly := range c {
		for _, row := range poly {
			s[half] = append(s[half], slices.Clone(row))
		}
	}
	return s, nil
}

func (r *bgvRing) Restore(s he.Saved) (he.Ciphertext, error) {
	if err := r.params.CheckSaved(s); err != nil {
		return nil, err
	}
	return r.wrap(rns.Ciphertext{r.public().Clone(rns.AsPoly(s[0])), r.public().Clone(rns.AsPoly(s[1]))}), nil
}

// uniform expands a seed to c1. Uniform values have uniform coefficients, so the
// rows count as NTT form without a transform.
func (r *bgvRing) uniform(seed *[32]byte, primes []uint64) rns.Poly {
	p := r.public().NewPoly(len(primes))
	for i, q := range primes {
		he.Uniform(p[i], seed, q)
	}
	return p
}

// encrypted is the engine's he.Ciphertext.
type encrypted struct {
	ring  *bgvRing
	polys rns.Ciphertext
}

func (c *encrypted) Level() int { return c.polys.Rows() - 1 }

func (c *encrypted) Free() {
	c.polys.Free()
	c.polys = rns.Ciphertext{}
}

// multiplicand is the engine's he.Plaintext.
type multiplicand struct {
	ring *bgvRing
	rows rns.Poly
}

func (p *multiplicand) Free() {
	p.rows.Free()
	p.rows = nil
}

func (r *bgvRing) wrap(c rns.Ciphertext) he.Ciphertext { return &encrypted{r, c} }

// checkOperand reports whether a value of that owner and size may be used at the level.
func (r *bgvRing) checkOperand(what string, owner *bgvRing, rows, level int) error {
	switch {
	case rows == 0:
		return fmt.Errorf("a %s is used after Free", what)
	case owner != r && !owner.params.Equal(r.params):
		return fmt.Errorf("a %s was made for other parameters", what)
	case rows <= level:
		return fmt.Errorf("a %s of level %d is used at level %d", what, rows-1, level)
	}
	return nil
}

// polys returns all rows of ct, if it may be used at that level.
func (r *bgvRing) polys(ct he.Ciphertext, level int) (rns.Ciphertext, error) {
	c, _ := ct.(*encrypted)
	if c == nil {
		return rns.Ciphertext{}, errors.New("a ciphertext is nil, or not of the lattigo engine")
	}
	return c.polys, r.checkOperand("ciphertext", c.ring, c.polys.Rows(), level)
}

// factor is polys for a plaintext. It returns nil for nil, which stands for 1.
func (r *bgvRing) factor(pt he.Plaintext, level int) (rns.Poly, error) {
	if pt == nil {
		return nil, nil
	}
	p, _ := pt.(*multiplicand)
	if p == nil {
		return nil, errors.New("a plaintext is not of the lattigo engine")
	}
	return p.rows, r.checkOperand("plaintext", p.ring, len(p.rows), level)
}

// unwrapAll applies polys or factor to a list.
func unwrapAll[In, Out any](operands []In, level int, unwrap func(In, int) (Out, error)) ([]Out, error) {
	outs := make([]Out, len(operands))
	for i, operand := range operands {
		out, err := unwrap(operand, level)
		if err != nil {
			return nil, err
		}
		outs[i] = out
	}
	return outs, nil
}
