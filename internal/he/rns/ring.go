// Package rns is the server's polynomial arithmetic: sums of products, basis
// extension, key switching and rescaling, on the kernels. Its results are bit
// for bit Lattigo's.
//
// It trusts its caller for levels and sizes. Results are new, come from a pool
// of rows, and may be handed back with Free.
package rns

import (
	"math/bits"
	"slices"
	"sync"
	"unsafe"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// Poly has a row in NTT form for each of the first primes of Q.
type Poly [][]uint64

// Ciphertext is (c0, c1), with the phase c0 + c1·s.
type Ciphertext [2]Poly

// Ring holds the primes of a parameter set. It may be used from many goroutines.
type Ring struct {
	Q, P []*kernel.Modulus

	logN  int
	ones  func() []uint64 // the NTT of 1, modulo any prime
	plans sync.Map        // shape -> *plan
}

type modulusName struct {
	kind kernel.Kind
	q    uint64
	logN int
}

// moduli is bounded because clients choose the primes. An entry takes 2.5 MB at most.
var moduli, _ = lru.New[modulusName, *kernel.Modulus](128) // fails only for a size below 1

// NewRing prepares the tables of valid parameters, or finds them in a cache.
func NewRing(p he.Params, kind kernel.Kind) (*Ring, error) {
	var all []*kernel.Modulus
	for _, q := range slices.Concat(p.Q, p.P) {
		name := modulusName{kind, q, p.LogN}
		m, ok := moduli.Get(name)
		if !ok {
			var err error
			if m, err = kind.NewModulus(q, p.LogN); err != nil {
				return nil, err
			}
			moduli.Add(name, m)
		}
		all = append(all, m)
	}
	ones := sync.OnceValue(func() []uint64 { return slices.Repeat([]uint64{1}, p.N()) })
	return &Ring{Q: all[:len(p.Q)], P: all[len(p.Q):], logN: p.LogN, ones: ones}, nil
}

func (r *Ring) n() int { return 1 << r.logN }

// pools holds idle rows by their degree, until the garbage collector takes them.
// Go aligns an allocation of a power of two bytes to a cache line.
var pools [he.MaxLogN + 1]sync.Pool

// NewPoly returns rows with arbitrary contents.
func (r *Ring) NewPoly(rows int) Poly {
	p := make(Poly, rows)
	for i := range p {
		if idle, ok := pools[r.logN].Get().(*uint64); ok {
			p[i] = unsafe.Slice(idle, r.n())
		} else {
			p[i] = make([]uint64, r.n())
		}
	}
	return p
}

// NewCiphertext returns a ciphertext with arbitrary contents.
func (r *Ring) NewCiphertext(rows int) Ciphertext {
	return Ciphertext{r.NewPoly(rows), r.NewPoly(rows)}
}

// Free hands back rows that came from NewPoly.
func (p Poly) Free() {
	for i, row := range p {
		if row != nil {
			pools[bits.TrailingZeros(uint(len(row)))].Put(&row[0])
			p[i] = nil
		}
	}
}

// Free hands back both polynomials.
func (c Ciphertext) Free() {
	c[0].Free()
	c[1].Free()
}

// Rows returns the number of primes.
func (c Ciphertext) Rows() int { return len(c[0]) }

// Cut returns a view of the first rows.
func (c Ciphertext) Cut(rows int) Ciphertext { return Ciphertext{c[0][:rows], c[1][:rows]} }

func (c Ciphertext) at(i int) kernel.Pair { return kernel.Pair{c[0][i], c[1][i]} }

// Clone returns a copy of p.
func (r *Ring) Clone(p Poly) Poly {
	out := r.NewPoly(len(p))
	for i, row := range p {
		copy(out[i], row)
	}
	return out
}

// Encode lifts n coefficients modulo t, centred. It fails if one is not below t.
func (r *Ring) Encode(coeffs []uint64, t uint64, rows int) (Poly, bool) {
	p := r.NewPoly(rows)
	for i, row := range p {
		if !r.Q[i].Lift(row, coeffs, t) {
			p.Free()
			return nil, false
		}
		r.Q[i].NTT(row, row)
	}
	return p, true
}

// Split writes c as Σ_j X^j·c_j(X^k), and returns the first c_j in the small ring.
func (r *Ring) Split(c Ciphertext, small *Ring, parts int) []Ciphertext {
	outs := make([]Ciphertext, parts)
	for j := range outs {
		outs[j] = small.NewCiphertext(c.Rows())
	}
	scratch := r.NewPoly(1)
	defer scratch.Free()
	coeffs, k := scratch[0], r.n()/small.n()
	for i := range c.Rows() {
		for half, p := range c {
			r.Q[i].INTT(coeffs, p[i])
			for j, out := range outs {
				row := out[half][i]
				for x := range row {
					row[x] = coeffs[x*k+j]
				}
				small.Q[i].NTT(row, row)
			}
		}
	}
	return outs
}
