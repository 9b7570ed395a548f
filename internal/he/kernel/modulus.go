package kernel

import (
	"fmt"
	"math/big"

	"github.com/gopdq/gopdq/internal/he"
)

// NTTRow is a polynomial's values modulo one prime at the n roots of X^n+1, or a
// run of them. Entry i is the value at ψ^(2·reverse(i)+1), where ψ is Lattigo's
// primitive 2n-th root of unity and reverse mirrors log2(n) bits. In this form
// polynomials multiply entry by entry, and an automorphism only moves entries.
type NTTRow []uint64

// Modulus is the arithmetic of Z_q[X]/(X^n+1). It may be used from many goroutines.
type Modulus struct {
	kind   Kind
	logN   int
	powers []uint64 // of ψ, in bit-reversed order
	portable
	vector
}

// NewModulus prepares the Best kernel for a prime below 2^50 that is 1 modulo 2n.
func NewModulus(q uint64, logN int) (*Modulus, error) { return Best().NewModulus(q, logN) }

// NewModulus is like the function of that name, for a given kind.
func (k Kind) NewModulus(q uint64, logN int) (*Modulus, error) {
	switch {
	case k > fastest():
		return nil, fmt.Errorf("this CPU or build cannot run the %s kernel", k)
	case logN < he.MinLogN || logN > he.MaxLogN:
		return nil, fmt.Errorf("ring degree 2^%d is outside 2^%d to 2^%d", logN, he.MinLogN, he.MaxLogN)
	case q>>he.MaxPrimeBits != 0 || q%(2<<logN) != 1 || !new(big.Int).SetUint64(q).ProbablyPrime(0):
		return nil, fmt.Errorf("%d is not a prime below 2^%d that is 1 modulo %d", q, he.MaxPrimeBits, 2<<logN)
	}
	r := newRoots(q, logN)
	m := &Modulus{kind: k, logN: logN, powers: r.forward, portable: newPortable(q)}
	m.prepare(r)
	return m, nil
}

// Q returns the prime.
func (m *Modulus) Q() uint64 { return m.q }

// NTT evaluates a polynomial at the roots of X^n+1.
func (m *Modulus) NTT(out NTTRow, in he.Coeffs) {
	n := 1 << m.logN
	need(n, out, in)
	m.ntt(out[:n], in[:n])
}

// Transform is NTT in place. It returns the same memory under its new type.
func (m *Modulus) Transform(row he.Coeffs) NTTRow {
	m.NTT(NTTRow(row), row)
	return NTTRow(row)
}

// INTT undoes NTT.
func (m *Modulus) INTT(out he.Coeffs, in NTTRow) {
	n := 1 << m.logN
	need(n, out, in)
	m.intt(out[:n], in[:n])
}

// Add sets out to a + b.
func (m *Modulus) Add(out, a, b []uint64) {
	need(len(out), a, b)
	m.add(out, a, b)
}

// Sub sets out to a - b.
func (m *Modulus) Sub(out, a, b []uint64) {
	need(len(out), a, b)
	m.sub(out, a, b)
}

// Mul sets out to the pointwise product of a and b.
func (m *Modulus) Mul(out, a, b NTTRow) {
	need(len(out), a, b)
	m.mul(out, a, b)
}

// Lift takes coefficients modulo t <= q for the integers between -t/2 and t/2,
// and writes those modulo q. Centred so, they add the least noise to a product.
// It reports whether all were below t.
func (m *Modulus) Lift(out, in he.Coeffs, t uint64) bool {
	need(len(out), in)
	return m.lift(out, in, t)
}

// Wraps counts how often a sum of the Chinese remainder theorem wraps around its
// modulus: v is the floor of Σ rows[i]/divisors[i]. The sum is taken in doubles
// and in that order, so that it rounds as Lattigo's does.
//
// It sets out to keep·rows[0] + step·(len(rows) - v), which must be below 2^52.
// The type basis of package rns explains that form. There is one row at least,
// and each is below its divisor.
func (m *Modulus) Wraps(out []uint64, rows [][]uint64, divisors []float64, keep, step uint64) {
	need(len(out), rows...)
	m.wraps(out, rows, divisors[:len(rows)], keep, step)
}

const tooShort = "kernel: a row is too short"

// need panics unless every row has n residues. The assembly checks no bounds, so
// this is what keeps it inside its rows.
func need(n int, rows ...[]uint64) {
	if n%8 != 0 {
		panic("kernel: a row's length is not a multiple of 8")
	}
	for _, row := range rows {
		if len(row) < n {
			panic(tooShort)
		}
	}
}
