package kernel

import (
	"fmt"
	"math/big"
)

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
	case logN < 4 || logN > 16:
		return nil, fmt.Errorf("ring degree 2^%d is outside 2^4 to 2^16", logN)
	case q>>50 != 0 || q%(2<<logN) != 1 || !new(big.Int).SetUint64(q).ProbablyPrime(0):
		return nil, fmt.Errorf("%d is not a prime below 2^50 that is 1 modulo %d", q, 2<<logN)
	}
	r := newRoots(q, logN)
	m := &Modulus{kind: k, logN: logN, powers: r.forward, portable: newPortable(q)}
	m.prepare(r)
	return m, nil
}

// Q returns the prime.
func (m *Modulus) Q() uint64 { return m.q }

// NTT evaluates a polynomial: out[i] is its value at ψ^(2·reverse(i)+1), for
// the same root ψ as Lattigo's.
func (m *Modulus) NTT(out, in []uint64) {
	n := 1 << m.logN
	need(n, out, in)
	m.ntt(out[:n], in[:n])
}

// INTT undoes NTT.
func (m *Modulus) INTT(out, in []uint64) {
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
func (m *Modulus) Mul(out, a, b []uint64) {
	need(len(out), a, b)
	m.mul(out, a, b)
}

// Lift takes residues modulo t <= q, centres them and writes them modulo q. It
// reports whether all were below t.
func (m *Modulus) Lift(out, in []uint64, t uint64) bool {
	need(len(out), in)
	return m.lift(out, in, t)
}

// Wraps sets out to keep·rows[0] + step·(len(rows) - v), which must be below
// 2^52. Here v is the floor of Σ rows[i]/divisors[i], summed in that order in
// doubles. There is one row at least, and each is below its divisor.
func (m *Modulus) Wraps(out []uint64, rows [][]uint64, divisors []float64, keep, step uint64) {
	need(len(out), rows...)
	m.wraps(out, rows, divisors[:len(rows)], keep, step)
}

const tooShort = "kernel: a row is too short"

// need keeps the assembly inside its rows.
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
