package cleartext

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

type evaluator struct {
	*ring
	keys map[he.KeySpec]int // the level of each key, by its spec without Level and Special
}

func (r *ring) NewEvaluator(keys []he.Key) (he.Evaluator, error) {
	e := evaluator{r, map[he.KeySpec]int{}}
	for _, key := range keys {
		if err := r.params.CheckKey(key); err != nil {
			return nil, err
		}
		name := he.KeySpec{Kind: key.Spec.Kind, Galois: key.Spec.Galois, LogN: key.Spec.LogN}
		e.keys[name] = max(e.keys[name], key.Spec.Level)
	}
	return e, nil
}

func (e evaluator) needKey(name he.KeySpec, level int) error {
	if top, ok := e.keys[name]; !ok || top < level {
		name.Level = level
		return fmt.Errorf("%w: %+v", he.ErrMissingKey, name)
	}
	return nil
}

func (e evaluator) Linear(level int, terms []he.Term, constant uint64) (he.Ciphertext, error) {
	if err := e.checkLevel(level); err != nil {
		return nil, err
	}
	n, t := e.params.N(), e.params.T
	if constant >= t {
		return nil, fmt.Errorf("the constant %d is not below %d", constant, t)
	}
	sum, monomial := e.zero(level), e.row()
	fill(sum.points, constant)
	for _, term := range terms {
		c, err := e.ciphertext(term.Ct, level)
		if err != nil {
			return nil, err
		}
		if term.Shift <= -n || term.Shift >= n || term.Factor < -int64(t) || term.Factor > int64(t) {
			return nil, fmt.Errorf("the term %d·X^%d is out of range", term.Factor, term.Shift)
		}
		if term.Shift < 0 { // X^n is -1
			term.Factor, term.Shift = -term.Factor, term.Shift+n
		}
		if term.Shift == 0 {
			fill(monomial, integer.Residue(term.Factor, t))
		} else {
			clear(monomial)
			monomial[term.Shift] = integer.Residue(term.Factor, t)
			e.t.NTT(monomial, monomial)
		}
		e.t.Mul(monomial, monomial, c.points)
		e.t.Add(sum.points, sum.points, monomial)
	}
	return sum, nil
}

// fill sets row to the constant polynomial x, which is x at every root.
func fill(row kernel.NTTRow, x uint64) {
	for i := range row {
		row[i] = x
	}
}

// dot returns Σ xs[i]·y(i), where y(i) = nil stands for 1.
func (e evaluator) dot(level int, xs []he.Ciphertext, ys int, y func(i int) (kernel.NTTRow, error)) (he.Ciphertext, error) {
	if err := e.checkLevel(level); err != nil {
		return nil, err
	}
	if len(xs) != ys {
		return nil, fmt.Errorf("a dot product of %d by %d operands", len(xs), ys)
	}
	sum, product := e.zero(level), e.row()
	for i := range xs {
		x, errX := e.ciphertext(xs[i], level)
		factor, errY := y(i)
		if err := errors.Join(errX, errY); err != nil {
			return nil, err
		}
		if factor == nil {
			copy(product, x.points)
		} else {
			e.t.Mul(product, x.points, factor)
		}
		e.t.Add(sum.points, sum.points, product)
	}
	return sum, nil
}

func (e evaluator) DotPlain(level int, xs []he.Ciphertext, ys []he.Plaintext) (he.Ciphertext, error) {
	return e.dot(level, xs, len(ys), func(i int) (kernel.NTTRow, error) {
		if ys[i] == nil {
			return nil, nil
		}
		return e.plaintext(ys[i], level)
	})
}

func (e evaluator) Dot(level int, xs, ys []he.Ciphertext) (he.Ciphertext, error) {
	if err := e.needKey(he.KeySpec{Kind: he.Relin}, level); err != nil {
		return nil, err
	}
	return e.dot(level, xs, len(ys), func(i int) (kernel.NTTRow, error) {
		y, err := e.ciphertext(ys[i], level)
		if err != nil {
			return nil, err
		}
		return y.points, nil
	})
}

// Halve divides the message, which is all that there is to divide.
func (e evaluator) Halve(ct he.Ciphertext, times uint) (he.Ciphertext, error) {
	return e.Linear(0, []he.Term{{Ct: ct, Factor: he.Half(times, e.params.T)}}, 0)
}

// Rescale leaves the same factor on the message as a real engine does.
func (e evaluator) Rescale(ct he.Ciphertext) (he.Ciphertext, error) {
	c, err := e.ciphertext(ct, 1)
	if err != nil {
		return nil, err
	}
	out, t := e.zero(c.level-1), e.params.T
	fill(out.points, kernel.Inverse(e.params.Q[c.level]%t, t))
	e.t.Mul(out.points, out.points, c.points)
	return out, nil
}

func (e evaluator) Rotate(level int, ct he.Ciphertext, galois []uint64) ([]he.Ciphertext, error) {
	c, err := e.ciphertext(ct, level)
	if err := errors.Join(e.checkLevel(level), err); err != nil {
		return nil, err
	}
	outs := make([]he.Ciphertext, len(galois))
	for i, a := range galois {
		if err := e.checkGalois(a); err != nil {
			return nil, err
		}
		if a != 1 {
			if err := e.needKey(he.KeySpec{Kind: he.Galois, Galois: a}, level); err != nil {
				return nil, err
			}
		}
		out := e.zero(level)
		e.permute(out.points, c.points, a)
		outs[i] = out
	}
	return outs, nil
}

func (e evaluator) SwitchRing(ct he.Ciphertext, small he.Ring, parts int) ([]he.Ciphertext, error) {
	c, err := e.ciphertext(ct, 0)
	if err != nil {
		return nil, err
	}
	to, _ := small.(*ring)
	if to == nil || to.params.LogN >= e.params.LogN || to.params.T != e.params.T ||
		len(to.params.Q) <= c.level || !slices.Equal(to.params.Q[:c.level+1], e.params.Q[:c.level+1]) {
		return nil, fmt.Errorf("the target is not a smaller ring on the same primes up to level %d", c.level)
	}
	ratio := e.params.N() / to.params.N()
	if parts < 1 || parts > ratio {
		return nil, fmt.Errorf("%d parts are outside 1 to %d", parts, ratio)
	}
	if err := e.needKey(he.KeySpec{Kind: he.Switch, LogN: to.params.LogN}, c.level); err != nil {
		return nil, err
	}
	coeffs, outs := e.coefficients(c), make([]he.Ciphertext, parts)
	for j := range outs {
		part := he.Coeffs(to.row())
		for i := range part {
			part[i] = coeffs[i*ratio+j]
		}
		outs[j] = &ciphertext{value{ring: to, level: c.level, points: to.t.Transform(part)}}
	}
	return outs, nil
}

func (e evaluator) Flood(ct he.Ciphertext, bits int) (he.Ciphertext, error) {
	c, err := e.ciphertext(ct, 0)
	if err != nil {
		return nil, err
	}
	if bits < 0 {
		return nil, fmt.Errorf("cannot flood with %d bits", bits)
	}
	if err := e.needKey(he.KeySpec{Kind: he.Public}, c.level); err != nil {
		return nil, err
	}
	out := e.zero(c.level)
	copy(out.points, c.points)
	return out, nil
}

// Export returns c0 = m/T modulo Q[0] and c1 = 0, which decrypts to m under any secret.
func (e evaluator) Export(ct he.Ciphertext) (c0, c1 he.Coeffs, err error) {
	c, err := e.ciphertext(ct, 0)
	if err != nil {
		return nil, nil, err
	}
	if c.level != 0 {
		return nil, nil, fmt.Errorf("a ciphertext of level %d cannot be exported, only one of level 0", c.level)
	}
	t, q := e.params.T, e.params.Q[0]
	c0, inverse := e.coefficients(c), kernel.Inverse(t, q)
	for i, m := range c0 {
		c0[i] = kernel.MulMod(integer.Residue(integer.Centred(m, t), q), inverse, q)
	}
	return c0, e.row(), nil
}
