// Package rounded is the form in which an answer's ciphertexts travel: on one
// prime, in coefficient form, and without the low bits, which hold only noise.
package rounded

import (
	"math/bits"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Ciphertext holds each coefficient x modulo q as x·2^width/q, rounded.
type Ciphertext struct{ C0, C1 []uint64 }

// Form describes the ciphertexts of one answer.
type Form struct {
	Ring he.Params
	// C1Bits is wider than C0Bits, since the secret multiplies c1's rounding error.
	C1Bits, C0Bits int
	// Count coefficients of c0 are sent. Position returns the place of each.
	Count    int
	Position func(i int) int
}

// Round returns a ciphertext of level 0 in this form.
func (f Form) Round(eval he.Evaluator, ct he.Ciphertext) (Ciphertext, error) {
	c0, c1, err := eval.Export(ct)
	if err != nil {
		return Ciphertext{}, err
	}
	q, out := f.Ring.Q[0], Ciphertext{C0: make([]uint64, f.Count), C1: c1}
	for i, x := range c1 {
		out.C1[i] = rescale(x, q, 1<<f.C1Bits)
	}
	for i := range out.C0 {
		out.C0[i] = rescale(c0[f.Position(i)], q, 1<<f.C0Bits)
	}
	return out, nil
}

// rescale rounds a residue modulo from to one modulo to.
func rescale(x, from, to uint64) uint64 {
	hi, lo := bits.Mul64(x, to)
	lo, carry := bits.Add64(lo, from/2, 0)
	quotient, _ := bits.Div64(hi+carry, lo, from)
	if quotient == to {
		return 0
	}
	return quotient
}

// Noise returns m + T·e, centred modulo the prime, for each coefficient that was sent.
func (f Form) Noise(secret he.Secret, ct Ciphertext) ([]int64, error) {
	q := f.Ring.Q[0]
	c1 := make(he.Coeffs, len(ct.C1))
	for i, x := range ct.C1 {
		c1[i] = rescale(x, 1<<f.C1Bits, q)
	}
	product, err := secret.Multiply(c1)
	if err != nil {
		return nil, err
	}
	out := make([]int64, len(ct.C0))
	for i, x := range ct.C0 {
		hi, lo := bits.Mul64(rescale(x, 1<<f.C0Bits, q)+product[f.Position(i)], f.Ring.T)
		out[i] = int64(bits.Rem64(hi, lo, q))
		if out[i] > int64(q/2) {
			out[i] -= int64(q)
		}
	}
	return out, nil
}

// Size returns the bytes of one ciphertext.
func (f Form) Size() int64 {
	return wire.NumbersSize(f.Ring.N(), f.C1Bits) + wire.NumbersSize(f.Count, f.C0Bits)
}

// Write writes c1, then c0.
func (f Form) Write(w *wire.Writer, ct Ciphertext) {
	w.Numbers(ct.C1, f.C1Bits)
	w.Numbers(ct.C0, f.C0Bits)
}

// Read reads what Write wrote.
func (f Form) Read(r *wire.Reader) (ct Ciphertext, err error) {
	if ct.C1, err = r.Numbers(f.Ring.N(), f.C1Bits); err != nil {
		return Ciphertext{}, err
	}
	ct.C0, err = r.Numbers(f.Count, f.C0Bits)
	return ct, err
}
