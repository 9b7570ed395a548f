package rns

import (
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// basis is a run of k primes b_i with the product B. It carries an integer x, known
// by its residues modulo those primes, to any other prime, by the method of Halevi,
// Polyakov and Shoup. The Chinese remainder theorem gives
//
//	x + offset = Σ y_i·B/b_i - v·B,  y_i = (x + offset)·(B/b_i)^-1 mod b_i,  v = floor(Σ y_i/b_i).
//
// The y_i and v are small and do not depend on the other prime, so open finds them
// once. Modulo each other prime, x is then a sum of their multiples: an extension.
//
// The offset is about B/2, so that x is taken between -B/2 and B/2, where it adds
// the least noise. The kernels keep k - v in place of -v, since it is not negative.
// And because b_0·B/b_0 is B, the term (k - v)·B can ride in y_0 as (k - v)·b_0,
// which saves a row in every extension.
type basis struct {
	primes   []*kernel.Modulus
	divisors []float64 // the b_i
	inverses []uint64  // of B/b_i modulo b_i
	roundUp  uint64    // the offset is (B-1)/2 + roundUp
	folded   bool      // k - v rides in y_0, which needs (k+1)·b_0 to fit the kernels
}

// opened is the y_i of each coefficient of a polynomial, a row for each i, and then
// k - v unless the basis is folded. With one prime v is zero, and is left out.
type opened [][]uint64

func (o opened) free() {
	for _, row := range o {
		freeRow(row)
	}
}

// extension turns what was opened into a multiple of x modulo one other prime.
type extension struct {
	scalars  []uint64 // for each y_i, then for k - v
	constant uint64   // takes away the offset and k·B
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

// modulo returns B modulo q.
func (b basis) modulo(q uint64) uint64 { return b.product(q, -1) }

// offset returns the offset modulo q, where (q+1)/2 is the inverse of 2.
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

// open reads the first rows of x, one for each prime of the basis.
func (r *Ring) open(b basis, x Poly) opened {
	y := make(opened, len(b.primes))
	for i, m := range b.primes {
		y[i] = r.newRow()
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
	v := r.newRow()
	m.Wraps(v, y, b.divisors, 0, 1)
	return append(y, v)
}

// openedPair is both halves of a ciphertext, opened.
type openedPair [2]opened

// openPair is open for both halves of c, from a row on.
func (r *Ring) openPair(b basis, c Ciphertext, from int) openedPair {
	return openedPair{r.open(b, c[0][from:]), r.open(b, c[1][from:])}
}

func (p openedPair) free() {
	p[0].free()
	p[1].free()
}

// apply sets out to the extension's multiple of x, modulo the prime m that it was made for.
func (e extension) apply(m *kernel.Modulus, out kernel.NTTRow, x opened) {
	coeffs := he.Coeffs(out)
	m.Combine(coeffs, x, e.scalars, e.constant)
	m.NTT(out, coeffs)
}

// Rescale divides c by its last prime B, rounding to nearest. The last row is the
// remainder of that division. Without it c is a multiple of B, and modulo each
// other prime an exact division is a product by the inverse.
func (r *Ring) Rescale(c Ciphertext) Ciphertext {
	last := c.Rows() - 1
	b, out := newBasis(r.Q[last:last+1], 0), r.NewCiphertext(last)
	remainder := r.openPair(b, c, last)
	defer remainder.free()
	for i, m := range r.Q[:last] {
		q := m.Q()
		e, inverse := b.to(q, 1), kernel.Inverse(b.modulo(q), q)
		for half, p := range out {
			e.apply(m, p[i], remainder[half])
			m.Combine(p[i], [][]uint64{p[i], c[half][i]}, []uint64{q - inverse, inverse}, 0)
		}
	}
	return out
}
