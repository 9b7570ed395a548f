package lattigo

import (
	"errors"
	"fmt"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
	"github.com/gopdq/gopdq/internal/he/rns"
)

// bgvEvaluator is the engine's he.Evaluator, whose comments say what each method computes.
type bgvEvaluator struct {
	*bgvRing
	keys map[keyName][]expandedKey // by rising level
}

func (e *bgvEvaluator) Linear(level int, terms []he.Term, constant uint64) (he.Ciphertext, error) {
	if err := e.checkLevel(level); err != nil {
		return nil, err
	}
	n, t := e.params.N(), e.params.T
	if constant >= t {
		return nil, fmt.Errorf("the constant %d is not below %d", constant, t)
	}
	unwrapped, err := unwrapAll(terms, level, func(term he.Term, level int) (rns.Term, error) {
		if term.Shift <= -n || term.Shift >= n || term.Factor < -int64(t) || term.Factor > int64(t) {
			return rns.Term{}, fmt.Errorf("the term %d·X^%d is out of range", term.Factor, term.Shift)
		}
		c, err := e.polys(term.Ct, level)
		return rns.Term{Ct: c, Factor: term.Factor, Shift: term.Shift}, err
	})
	if err != nil {
		return nil, err
	}
	// A constant m enters the phase as m/T.
	phase := func(q uint64) uint64 {
		if constant == 0 {
			return 0
		}
		return kernel.MulMod(integer.Residue(centre(constant, t), q), kernel.Inverse(t, q), q)
	}
	return e.wrap(e.public().Linear(level+1, unwrapped, phase)), nil
}

func (e *bgvEvaluator) Halve(ct he.Ciphertext, times uint) (he.Ciphertext, error) {
	c, err := e.polys(ct, 0)
	if err != nil {
		return nil, err
	}
	half := []rns.Term{{Ct: c, Factor: he.Half(times, e.params.Q[0])}}
	return e.wrap(e.public().Linear(1, half, func(uint64) uint64 { return 0 })), nil
}

// dotOperands checks the sizes of a dot product, and unwraps its left side.
func (e *bgvEvaluator) dotOperands(level int, xs []he.Ciphertext, ys int) ([]rns.Ciphertext, error) {
	if err := e.checkLevel(level); err != nil {
		return nil, err
	}
	if len(xs) != ys {
		return nil, fmt.Errorf("a dot product has %d operands on one side and %d on the other", len(xs), ys)
	}
	return unwrapAll(xs, level, e.polys)
}

func (e *bgvEvaluator) DotPlain(level int, xs []he.Ciphertext, ys []he.Plaintext) (he.Ciphertext, error) {
	left, errX := e.dotOperands(level, xs, len(ys))
	right, errY := unwrapAll(ys, level, e.factor)
	if err := errors.Join(errX, errY); err != nil {
		return nil, err
	}
	if len(xs) == 0 {
		return e.Linear(level, nil, 0)
	}
	return e.wrap(e.public().DotPlain(level+1, left, right)), nil
}

func (e *bgvEvaluator) Dot(level int, xs, ys []he.Ciphertext) (he.Ciphertext, error) {
	left, errX := e.dotOperands(level, xs, len(ys))
	right, errY := unwrapAll(ys, level, e.polys)
	if err := errors.Join(errX, errY); err != nil {
		return nil, err
	}
	key, err := e.key(keyName{kind: he.Relin}, level)
	if err != nil {
		return nil, err
	}
	if len(xs) == 0 {
		return e.Linear(level, nil, 0)
	}
	// Each phase carries a factor 1/T, and the product must keep just one.
	return e.wrap(e.public().Dot(level+1, left, right, e.params.T, key)), nil
}

func (e *bgvEvaluator) Rescale(ct he.Ciphertext) (he.Ciphertext, error) {
	c, err := e.polys(ct, 0)
	if err != nil {
		return nil, err
	}
	if c.Rows() == 1 {
		return nil, errors.New("a ciphertext of level 0 has no prime to drop")
	}
	return e.wrap(e.public().Rescale(c)), nil
}

func (e *bgvEvaluator) Export(ct he.Ciphertext) (c0, c1 he.Coeffs, err error) {
	c, err := e.polys(ct, 0)
	if err != nil {
		return nil, nil, err
	}
	if c.Rows() != 1 {
		return nil, nil, fmt.Errorf("a ciphertext is exported at level 0, not %d", c.Rows()-1)
	}
	c0, c1 = make(he.Coeffs, e.params.N()), make(he.Coeffs, e.params.N())
	e.public().Q[0].INTT(c0, c[0][0])
	e.public().Q[0].INTT(c1, c[1][0])
	return c0, c1, nil
}
