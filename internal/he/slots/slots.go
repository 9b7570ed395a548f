// Package slots converts between a polynomial of Z_t[X]/(X^n+1) and its slots.
//
// For a prime t that is 1 modulo 2n, X^n+1 has n roots modulo t: the odd powers of
// a primitive 2n-th root of unity ψ. A slot is the polynomial's value at one of
// them. The odd numbers modulo 2n are ±5^c, so the slots form two rows of n/2
// columns, which X -> X^5 rotates and X -> X^-1 swaps.
//
// Slots are interleaved: slot i is row i&1 and column i>>1, and holds
// m(ψ^(±5^column)), with + in row 0. Here ψ = g^((t-1)/2n) for Lattigo's
// primitive root g, so the ψ of a degree k times smaller is ψ^k. Together these
// make the k-th power of slot i's root the root of slot i mod n/k in the smaller
// ring, which is what ring switching needs.
package slots

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// Encoder holds the tables of one degree and prime. It is safe for concurrent
// use. Every slice passed to it has n entries in [0, t).
type Encoder struct {
	public  *kernel.Modulus      // for values that may show in timing
	private *ring.SubRing        // Lattigo's arithmetic, for secret values
	slotAt  []uint32             // the slot at each place of a kernel.NTTRow
	roots   func() he.SlotVector // the slots of the polynomial X
}

type shape struct {
	logN int
	t    uint64
}

// encoders is bounded because clients choose the degree and the prime.
var encoders, _ = lru.New[shape, *Encoder](32) // fails only for a size below 1

// NewEncoder returns the encoder of degree 2^logN for a prime t = 1 modulo 2n.
// A repeated call is cheap.
func NewEncoder(logN int, t uint64) (*Encoder, error) {
	if e, ok := encoders.Get(shape{logN, t}); ok {
		return e, nil
	}
	if logN < he.MinLogN || logN > he.MaxLogN {
		return nil, fmt.Errorf("ring degree 2^%d is outside 2^%d to 2^%d", logN, he.MinLogN, he.MaxLogN)
	}
	if t>>he.MaxPrimeBits != 0 || t%(2<<logN) != 1 || !new(big.Int).SetUint64(t).ProbablyPrime(0) {
		return nil, fmt.Errorf("%d is not a prime below 2^%d that is 1 modulo %d", t, he.MaxPrimeBits, 2<<logN)
	}
	public, err := kernel.NewModulus(t, logN)
	if err != nil {
		return nil, err
	}
	private, err := ring.NewRing(1<<logN, []uint64{t})
	if err != nil {
		return nil, err
	}
	e := &Encoder{public: public, private: private.SubRings[0], slotAt: slotOrder(logN)}
	e.roots = sync.OnceValue(func() he.SlotVector {
		x, roots := make(he.Coeffs, 1<<logN), make(he.SlotVector, 1<<logN)
		x[1] = 1
		e.Decode(roots, x)
		return roots
	})
	encoders.Add(shape{logN, t}, e)
	return e, nil
}

// slotOrder returns the slot at each place of an NTT. Place j holds the value at
// ψ^(2·bitreverse(j)+1), so that at the inverse root is at place n-1-j.
func slotOrder(logN int) []uint32 {
	n := uint32(1) << logN
	slotAt := make([]uint32, n)
	for slot, power := uint32(0), uint32(1); slot < n; slot, power = slot+2, power*5%(2*n) {
		place := bits.Reverse32(power>>1) >> (32 - logN)
		slotAt[place], slotAt[n-1-place] = slot, slot+1
	}
	return slotAt
}

// Encode sets coeffs to the polynomial whose slots are the public values. The
// two must not overlap.
func (e *Encoder) Encode(coeffs he.Coeffs, values he.SlotVector) {
	e.public.INTT(coeffs, e.gather(coeffs, values))
}

// Reordered returns an encoder whose Encode gives slot i the value at order[i].
func (e *Encoder) Reordered(order []uint16) *Encoder {
	other := *e
	other.slotAt = make([]uint32, len(e.slotAt))
	for place, slot := range e.slotAt {
		other.slotAt[place] = uint32(order[slot])
	}
	return &other
}

// EncodePrivate is Encode for secret values, which stay out of our own kernels.
func (e *Encoder) EncodePrivate(coeffs he.Coeffs, values he.SlotVector) {
	e.private.INTT(e.gather(coeffs, values), coeffs)
}

// gather puts the values in the order of an NTT, in the memory of scratch.
func (e *Encoder) gather(scratch []uint64, values he.SlotVector) kernel.NTTRow {
	points := kernel.NTTRow(scratch[:len(e.slotAt)])
	for place, slot := range e.slotAt {
		points[place] = values[slot]
	}
	return points
}

// Decode sets values to the slots of coeffs, which may be secret. The two may
// share their memory.
func (e *Encoder) Decode(values he.SlotVector, coeffs he.Coeffs) {
	points := kernel.NTTRow(slices.Clone(coeffs[:len(e.slotAt)]))
	e.private.NTT(points, points)
	for place, slot := range e.slotAt {
		values[slot] = points[place]
	}
}

// Root returns the point at which slot i evaluates a polynomial.
func (e *Encoder) Root(i int) uint64 { return e.roots()[i] }

// Galois returns the a for which X -> X^a leaves in slot (row, c) the old
// (row^swap, c+columns). Columns count modulo n/2, and may be negative.
func Galois(logN, columns int, swap bool) uint64 {
	order := uint64(2) << logN
	a := ring.ModExp(5, uint64(columns&(1<<(logN-1)-1)), order)
	if swap {
		return order - a
	}
	return a
}
