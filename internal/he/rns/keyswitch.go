package rns

import (
	"slices"

	"github.com/gopdq/gopdq/internal/he/kernel"
)

// Key switches from a secret s' to s. Part j has the phase P·s' modulo the
// primes of digit j, and 0 modulo the others, but for a small error.
type Key struct {
	// Parts have rows for some first primes of Q, then for Special primes of P.
	Parts   []Ciphertext
	Special int
	// Then, if not nil, is applied to the switched ciphertext.
	Then *kernel.Permutation
}

type shape struct{ rows, special int }

// plan holds the constants of a key switch. The division by P is folded into
// the extensions to the primes of Q, so it costs no pass of its own.
type plan struct {
	shape
	primes   []*kernel.Modulus // of Q, then of P
	digits   []basis
	up       [][]extension // by prime and digit
	p        basis
	down     []extension // by prime of Q
	pInverse []uint64
}

func (r *Ring) plan(s shape) *plan {
	stored, _ := r.plans.Load(s)
	if p, ok := stored.(*plan); ok {
		return p
	}
	p := &plan{shape: s, primes: slices.Concat(r.Q[:s.rows], r.P[:s.special]), p: newBasis(r.P[:s.special], 0)}
	for run := range slices.Chunk(r.Q[:s.rows], s.special) {
		var roundUp uint64
		if len(run) == 1 { // Lattigo takes (q-1)/2 as negative in a digit of one prime
			roundUp = 1
		}
		p.digits = append(p.digits, newBasis(run, roundUp))
	}
	for i, m := range p.primes {
		q, factor := m.Q(), uint64(1)
		if i < s.rows {
			factor = kernel.Inverse(p.p.modulo(q), q)
			p.pInverse, p.down = append(p.pInverse, factor), append(p.down, p.p.to(q, q-factor))
		}
		up := make([]extension, len(p.digits))
		for j, digit := range p.digits {
			up[j] = digit.to(q, factor)
		}
		p.up = append(p.up, up)
	}
	r.plans.Store(s, p)
	return p
}

// decomposition is a polynomial cut into digits.
type decomposition struct {
	*plan
	x       Poly
	opened  []Poly // by digit
	atPrime Poly   // every digit modulo the prime in hand
	terms   []kernel.Term
}

func (r *Ring) decompose(x Poly, special int) *decomposition {
	d := &decomposition{plan: r.plan(shape{len(x), special}), x: x}
	for j, digit := range d.digits {
		d.opened = append(d.opened, r.open(digit, x[j*special:]))
	}
	d.atPrime, d.terms = r.NewPoly(len(d.digits)), make([]kernel.Term, len(d.digits))
	return d
}

func (d *decomposition) free() {
	d.atPrime.Free()
	for _, p := range d.opened {
		p.Free()
	}
}

// extend takes the i-th prime in hand.
func (d *decomposition) extend(i int) {
	for j, row := range d.atPrime {
		if i < d.rows && i/d.special == j {
			d.primes[i].Scale(row, d.x[i], d.pInverse[i], 0)
		} else {
			d.up[i][j].apply(d.primes[i], row, d.opened[j])
		}
	}
}

// times sets out to add + Σ digit·part, modulo the i-th prime, which is in hand.
func (d *decomposition) times(out, add kernel.Pair, key *Key, i int) {
	row := i
	if i >= d.rows {
		row += key.Parts[0].Rows() - len(d.primes)
	}
	for j, digit := range d.atPrime {
		d.terms[j] = kernel.Term{X: key.Parts[j].at(row), Y: digit}
	}
	d.primes[i].Dot(out, add, d.terms)
}

// Switch returns, for each key, add plus a ciphertext whose phase is x·s'. Either
// half of add may be nil. The keys have one Special, and share the digits of x.
//
// It goes prime by prime, so that the digits never leave the cache.
func (r *Ring) Switch(x Poly, add Ciphertext, keys ...*Key) []Ciphertext {
	d := r.decompose(x, keys[0].Special)
	defer d.free()
	remainders := r.remainders(d, keys)
	outs, scratch := make([]Ciphertext, len(keys)), r.NewCiphertext(1)
	defer scratch.Free()
	for k := range outs {
		outs[k] = r.NewCiphertext(d.rows)
	}
	sum := scratch.at(0)
	for i, m := range r.Q[:d.rows] {
		d.extend(i)
		for k, key := range keys {
			for half, row := range sum {
				d.down[i].apply(m, row, remainders[k][half])
				if add[half] != nil {
					m.Add(row, row, add[half][i])
				}
			}
			if key.Then == nil {
				d.times(outs[k].at(i), sum, key, i)
				continue
			}
			d.times(sum, sum, key, i)
			for half, row := range sum {
				m.Permute(outs[k][half][i], row, key.Then, 0)
			}
		}
	}
	for _, c := range remainders {
		c.Free()
	}
	return outs
}

// remainders returns the product with each key modulo P, opened.
func (r *Ring) remainders(d *decomposition, keys []*Key) []Ciphertext {
	products := make([]Ciphertext, len(keys))
	for k := range products {
		products[k] = r.NewCiphertext(d.special)
	}
	for i := range d.special {
		d.extend(d.rows + i)
		for k, key := range keys {
			d.times(products[k].at(i), kernel.Pair{}, key, d.rows+i)
		}
	}
	for k, c := range products {
		products[k] = Ciphertext{r.open(d.p, c[0]), r.open(d.p, c[1])}
		c.Free()
	}
	return products
}
