package kernel

import (
	"fmt"
	"math/big"
	"math/bits"
)

// Modulus is the arithmetic of Z_q[X]/(X^n+1).
type Modulus struct {
	q    uint64
	logN int
	portable
}

// NewModulus prepares the tables of a prime below 2^50 that is 1 modulo 2n.
func NewModulus(q uint64, logN int) (*Modulus, error) {
	if logN < 4 || logN > 16 {
		return nil, fmt.Errorf("ring degree 2^%d is outside 2^4 to 2^16", logN)
	}
	if q>>50 != 0 || q%(2<<logN) != 1 || !new(big.Int).SetUint64(q).ProbablyPrime(0) {
		return nil, fmt.Errorf("%d is not a prime below 2^50 that is 1 modulo %d", q, 2<<logN)
	}
	m := &Modulus{q: q, logN: logN}
	m.portable = newPortable(newRoots(q, logN))
	return m, nil
}

// NTT transforms.
func (m *Modulus) NTT(out, in []uint64) { m.ntt(out[:1<<m.logN], in[:1<<m.logN]) }

// INTT undoes NTT.
func (m *Modulus) INTT(out, in []uint64) { m.intt(out[:1<<m.logN], in[:1<<m.logN]) }

// Mul multiplies pointwise.
func (m *Modulus) Mul(out, a, b []uint64) {
	for i := range out {
		hi, lo := bits.Mul64(a[i], b[i])
		_, out[i] = bits.Div64(hi, lo, m.q)
	}
}

// Add adds.
func (m *Modulus) Add(out, a, b []uint64) {
	for i := range out {
		out[i] = trim(a[i]+b[i], m.q)
	}
}

// Sub subtracts.
func (m *Modulus) Sub(out, a, b []uint64) {
	for i := range out {
		out[i] = trim(a[i]+m.q-b[i], m.q)
	}
}
