package rns

import (
	"slices"

	"github.com/gopdq/gopdq/internal/he/kernel"
)

// A product or an automorphism leaves a polynomial x that must be multiplied by
// another secret s' to decrypt. A key switch turns x into a ciphertext with the
// phase x·s' under s. A key is an encryption of s', but x is as large as Q and
// would blow up its error. Two measures keep that small:
//
//  1. x is cut into digits: its residues modulo runs of Special primes of Q. Each
//     digit is extended to all primes, and multiplies its own part of the key.
//  2. The key holds P·s' modulo Q·P, where P is the product of the special primes.
//     The sum of the products is divided by P, and so is its error.
//
// A digit is about as large as P, so little more than the rounding of that
// division remains. Model.KeySwitch in package noise has the figure.

// Key switches from a secret s' to s. Part j has the phase P·s' modulo the
// primes of digit j, and 0 modulo the others, but for a small error.
type Key struct {
	// Parts have rows for some first primes of Q, then for Special primes of P.
	Parts   []Ciphertext
	Special int
	// Then, if not nil, is applied to the switched ciphertext.
	Then *kernel.Permutation
}

// shape is the numbers of primes of Q and of P in a key switch.
type shape struct{ rows, special int }

// plan holds the constants of a key switch. The division by P is folded into
// the extensions to the primes of Q, so it costs no pass of its own.
type plan struct {
	shape
	primes   []*kernel.Modulus // of Q, then of P
	digits   []basis
	up       [][]extension // [i][j] gives digit j modulo primes[i], over P if that is a prime of Q
	p        basis         // the special primes
	down     []extension   // [i] gives minus the remainder modulo P, over P, modulo Q[i]
	pInverse []uint64      // [i] is 1/P modulo Q[i]
}

// plan returns the constants of a shape, which it computes on first use.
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

// decomposition is a polynomial cut into digits. All digits modulo all primes would
// not fit the cache, so it holds them modulo one prime at a time.
type decomposition struct {
	*plan
	x       Poly
	opened  []opened      // by digit
	atPrime Poly          // by digit: what the last call of extend made
	terms   []kernel.Term // scratch for times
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
	for _, digit := range d.opened {
		digit.free()
	}
}

// extend sets d.atPrime to the digits modulo primes[i], over P if that is a prime
// of Q. The digit that this prime belongs to equals x there, and needs no transform.
func (d *decomposition) extend(i int) {
	for j, row := range d.atPrime {
		if i < d.rows && i/d.special == j {
			d.primes[i].Scale(row, d.x[i], d.pInverse[i], 0)
		} else {
			d.up[i][j].apply(d.primes[i], row, d.opened[j])
		}
	}
}

// times sets out to add + Σ digit·part modulo primes[i]. It follows extend(i).
func (d *decomposition) times(out, add kernel.Pair, key *Key, i int) {
	row := i
	if i >= d.rows { // a key of a higher level has more rows before those of P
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
// With S for the sum of digit·part, the result is add + (S - S mod P)/P. So the
// remainders S mod P come first, and then each prime of Q is finished in turn.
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
	for _, remainder := range remainders {
		remainder.free()
	}
	return outs
}

// remainders returns Σ digit·part modulo P for each key, ready to be extended.
func (r *Ring) remainders(d *decomposition, keys []*Key) []openedPair {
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
	remainders := make([]openedPair, len(keys))
	for k, c := range products {
		remainders[k] = r.openPair(d.p, c, 0)
		c.Free()
	}
	return remainders
}
