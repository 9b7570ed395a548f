// Package rns is the server's polynomial arithmetic: sums of products, basis
// extension, key switching and rescaling, on the kernels. Its results are bit
// for bit Lattigo's.
//
// A coefficient modulo Q has hundreds of bits, so it is held as its residues
// modulo each prime of Q: the residue number system. Sums and products then work
// on one prime at a time (sums.go, product.go). Only a division needs the primes
// together, and extension.go does that without big integers, for Rescale and for
// key switching (keyswitch.go).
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

// Poly is a polynomial, with a row for each of the first primes of Q. One of
// level l has l+1 rows.
type Poly []kernel.NTTRow

// AsPoly returns rows that are in NTT form already as a Poly, which shares their memory.
func AsPoly(rows [][]uint64) Poly {
	p := make(Poly, len(rows))
	for i, row := range rows {
		p[i] = row
	}
	return p
}

// Ciphertext is (c0, c1). Its phase is c0 + c1·s, for the secret s: the message
// and the noise, which decryption tells apart.
type Ciphertext [2]Poly

// Ring holds the primes of a parameter set. It may be used from many goroutines.
type Ring struct {
	Q, P []*kernel.Modulus

	logN  int
	ones  func() kernel.NTTRow // the NTT of 1, modulo any prime
	plans sync.Map             // shape -> *plan
}

type modulusName struct {
	kind kernel.Kind
	q    uint64
	logN int
}

// moduli is bounded because clients choose the primes. It has room for two rings
// of he.MaxPrimes, and an entry takes 2.5 MB at most.
var moduli, _ = lru.New[modulusName, *kernel.Modulus](128) // fails only for a size below 1

// NewRing prepares the tables of valid parameters, or finds them in a cache.
func NewRing(p he.Params, kind kernel.Kind) (*Ring, error) {
	var all []*kernel.Modulus
	for _, q := range slices.Concat(p.Q, p.P) {
		name := modulusName{kind, q, p.LogN}
		m, ok := moduli.Get(name)
		if !ok {
			var err error
			m, err = kind.NewModulus(q, p.LogN)
			if err != nil {
				return nil, err
			}
			moduli.Add(name, m)
		}
		all = append(all, m)
	}
	ones := sync.OnceValue(func() kernel.NTTRow { return slices.Repeat(kernel.NTTRow{1}, p.N()) })
	return &Ring{Q: all[:len(p.Q)], P: all[len(p.Q):], logN: p.LogN, ones: ones}, nil
}

func (r *Ring) n() int { return 1 << r.logN }

// pools holds idle rows by their degree, until the garbage collector takes them.
// It keeps a pointer to the first residue, since putting a slice would allocate.
// Go aligns an allocation of a power of two bytes to a cache line.
var pools [he.MaxLogN + 1]sync.Pool

// newRow returns n words with arbitrary contents.
func (r *Ring) newRow() []uint64 {
	if idle, ok := pools[r.logN].Get().(*uint64); ok {
		return unsafe.Slice(idle, r.n())
	}
	return make([]uint64, r.n())
}

// freeRow hands back a whole row that came from newRow.
func freeRow(row []uint64) { pools[bits.TrailingZeros(uint(len(row)))].Put(&row[0]) }

// NewPoly returns rows with arbitrary contents.
func (r *Ring) NewPoly(rows int) Poly {
	p := make(Poly, rows)
	for i := range p {
		p[i] = r.newRow()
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
			freeRow(row)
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

// at returns both polynomials modulo the i-th prime.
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
func (r *Ring) Encode(coeffs he.Coeffs, t uint64, rows int) (Poly, bool) {
	p := r.NewPoly(rows)
	for i, row := range p {
		lifted := he.Coeffs(row)
		inRange := r.Q[i].Lift(lifted, coeffs, t)
		if !inRange {
			p.Free()
			return nil, false
		}
		p[i] = r.Q[i].Transform(lifted)
	}
	return p, true
}

// Split writes c as Σ_j X^j·c_j(X^k), where k is the ratio of the degrees, and
// returns the first c_j in the small ring: c_j is every k-th coefficient from j on.
// If c's secret is s(X^k), then c_j decrypts under s to the same share of the message.
func (r *Ring) Split(c Ciphertext, small *Ring, parts int) []Ciphertext {
	outs := make([]Ciphertext, parts)
	for j := range outs {
		outs[j] = small.NewCiphertext(c.Rows())
	}
	coeffs, k := he.Coeffs(r.newRow()), r.n()/small.n()
	defer freeRow(coeffs)
	for i := range c.Rows() {
		for half, p := range c {
			r.Q[i].INTT(coeffs, p[i])
			for j, out := range outs {
				share := he.Coeffs(out[half][i])
				for x := range share {
					share[x] = coeffs[x*k+j]
				}
				out[half][i] = small.Q[i].Transform(share)
			}
		}
	}
	return outs
}
