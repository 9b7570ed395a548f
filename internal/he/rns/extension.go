package rns

import (
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// basis is a run of primes with the product B, out of which integers are carried
// to other primes by the method of Halevi, Polyakov and Shoup:
//
//	x + offset = Σ y_i·B/b_i - v·B,  y_i = (x + offset)·(B/b_i)^-1 mod b_i,  v = floor(Σ y_i/b_i).
//
// The offset is about B/2, which centres x. For k primes the kernels keep k - v,
// which is not negative, and if there is room they add it to y_0 as (k - v)·b_0.
type basis struct {
	primes   []*kernel.Modulus
	divisors []float64
	inverses []uint64 // of B/b_i modulo b_i
	roundUp  uint64   // the offset is (B-1)/2 + roundUp
	folded   bool     // v has no row of its own
}

// extension is a basis's way to one other prime, with a factor thrown in.
type extension struct {
	scalars  []uint64 // for each y_i, then for k - v
	constant uint64
}

func newBasis(primes []*kernel.Modulus, roundUp uint64) basis {
	b := basis{primes: primes, roundUp: roundUp, folded: uint64(len(primes)+1)*primes[0].Q()>>he.MaxPrimeBits == 0}
	for i, m := range primes {
		b.divisors = append(b.divisors, float64(m.Q()))
		b.inverses = append(b.inverses, kernel.Inverse(b.product(m.Q(), i), m.Q()))
	}
	return b
}

// product returns the product modulo q of all primes but the one at without.
func (b basis) product(q uint64, without int) uint64 {
	product := uint64(1)
	for i, m := range b.primes {
		if i != without {
			product = kernel.MulMod(product, m.Q(), q)
		}
	}
	return product
}

func (b basis) modulo(q uint64) uint64 { return b.product(q, -1) }

func (b basis) offset(q uint64) uint64 {
	return (kernel.MulMod(b.modulo(q)+q-1, (q+1)/2, q) + b.roundUp) % q
}

// to returns the extension that gives factor·x modulo q.
func (b basis) to(q, factor uint64) extension {
	e := extension{constant: kernel.MulMod(q-b.offset(q), factor, q)}
	for i := range b.primes {
		e.scalars = append(e.scalars, kernel.MulMod(b.product(q, i), factor, q))
	}
	if k := uint64(len(b.primes)); k > 1 {
		whole := kernel.MulMod(b.modulo(q), factor, q)
		e.scalars, e.constant = append(e.scalars, whole), (e.constant+k*(q-whole))%q
	}
	return e
}

// open returns the y_i and v of x, which has a row in NTT form for each prime.
// With one prime v is zero, and is left out.
func (r *Ring) open(b basis, x [][]uint64) Poly {
	y := r.NewPoly(len(b.primes))
	for i, m := range b.primes {
		m.INTT(y[i], x[i])
		m.Scale(y[i], y[i], b.inverses[i], kernel.MulMod(b.offset(m.Q()), b.inverses[i], m.Q()))
	}
	if len(y) == 1 {
		return y
	}
	m := b.primes[0]
	if b.folded {
		m.Wraps(y[0], y, b.divisors, 1, m.Q())
		return y
	}
	v := r.NewPoly(1)[0]
	m.Wraps(v, y, b.divisors, 0, 1)
	return append(y, v)
}

// apply sets out to the NTT modulo m of what was opened.
func (e extension) apply(m *kernel.Modulus, out []uint64, opened Poly) {
	m.Combine(out, opened, e.scalars, e.constant)
	m.NTT(out, out)
}

// Rescale divides c by its last prime, rounding to nearest.
func (r *Ring) Rescale(c Ciphertext) Ciphertext {
	last := c.Rows() - 1
	b, out := newBasis(r.Q[last:last+1], 0), r.NewCiphertext(last)
	opened := Ciphertext{r.open(b, c[0][last:]), r.open(b, c[1][last:])}
	defer opened.Free()
	for i, m := range r.Q[:last] {
		q := m.Q()
		e, inverse := b.to(q, 1), kernel.Inverse(b.modulo(q), q)
		for half, p := range out {
			e.apply(m, p[i], opened[half])
			m.Combine(p[i], [][]uint64{p[i], c[half][i]}, []uint64{q - inverse, inverse}, 0)
		}
	}
	return out
}
