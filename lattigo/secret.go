package lattigo

import (
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// secretRow is the secret modulo one prime.
type secretRow struct {
	primeRing
	// s is in Montgomery form. It is made on first use, since decrypting an answer
	// needs only one of the primes.
	s func() kernel.NTTRow
}

// bgvSecret is the engine's he.Secret, with a row for each prime of Q and of P.
type bgvSecret struct {
	*bgvRing
	q, p []secretRow
}

func checkTernary(coeffs []int8, n int) error {
	if len(coeffs) != n || slices.Min(coeffs) < -1 || slices.Max(coeffs) > 1 {
		return fmt.Errorf("a secret must have %d coefficients, each -1, 0 or 1", n)
	}
	return nil
}

// multiplier returns the NTT of small integers in Montgomery form.
func multiplier(p primeRing, small []int8) kernel.NTTRow {
	row := transformed(p, small)
	p.MForm(row, row)
	return row
}

func (r *bgvRing) NewSecret(coeffs []int8) (he.Secret, error) {
	if err := checkTernary(coeffs, r.params.N()); err != nil {
		return nil, err
	}
	rings, err := r.private(slices.Concat(r.params.Q, r.params.P))
	if err != nil {
		return nil, err
	}
	coeffs = slices.Clone(coeffs)
	rows := make([]secretRow, len(rings))
	for i, p := range rings {
		rows[i] = secretRow{p, sync.OnceValue(func() kernel.NTTRow { return multiplier(p, coeffs) })}
	}
	return &bgvSecret{r, rows[:len(r.params.Q)], rows[len(r.params.Q):]}, nil
}

// sample returns the encryption of zero (e - a·s, a), for a fresh error e and a
// fresh seed of a. If add is not nil, it may add a message to e modulo the i-th prime.
func (s *bgvSecret) sample(rows []secretRow, add func(i int, e he.Coeffs)) he.Seeded {
	e := sampleError(rows[0].primeRing)
	out := he.Seeded{Rows: make([][]uint64, len(rows))}
	_, _ = rand.Read(out.Seed[:]) // never fails
	a := make(kernel.NTTRow, s.params.N())
	for i, row := range rows {
		phase := make(he.Coeffs, row.N)
		embed(row.primeRing, phase, e)
		if add != nil {
			add(i, phase)
		}
		b := row.transform(phase)
		he.Uniform(a, &out.Seed, row.Modulus)
		row.MulCoeffsMontgomeryThenSub(a, row.s(), b)
		out.Rows[i] = b
	}
	return out
}

func (s *bgvSecret) Encrypt(coeffs he.Coeffs, level int) (he.Seeded, error) {
	if err := s.checkLevel(level); err != nil {
		return he.Seeded{}, err
	}
	t := s.params.T
	if len(coeffs) != s.params.N() || slices.Max(coeffs) >= t {
		return he.Seeded{}, s.errMessage()
	}
	message, lifted := make([]int64, len(coeffs)), make(he.Coeffs, len(coeffs))
	for i, m := range coeffs {
		message[i] = centre(m, t)
	}
	return s.sample(s.q[:level+1], func(i int, e he.Coeffs) {
		p := s.q[i].primeRing
		embed(p, lifted, message)
		p.MulScalarMontgomeryThenAdd(lifted, p.inverse(t), e)
	}), nil
}

// NewKey makes each part an encryption of zero under the secret that the key leads
// to. To part j it adds P times the secret that the key leads from, modulo the
// primes of digit j alone, as rns.Key describes. That is s² for Relin, and s otherwise.
func (s *bgvSecret) NewKey(spec he.KeySpec, target []int8) (he.Key, error) {
	if err := s.params.CheckSpec(spec); err != nil {
		return he.Key{}, err
	}
	own := slices.Concat(s.q[:spec.Level+1], s.p[:spec.Special])
	under, err := s.keySecret(own, spec, target)
	if err != nil {
		return he.Key{}, err
	}
	key := he.Key{Spec: spec, Parts: make([]he.Seeded, spec.Digits())}
	for j := range key.Parts {
		key.Parts[j] = s.sample(under, nil)
	}
	if spec.Kind == he.Public {
		return key, nil
	}
	square := make(kernel.NTTRow, s.params.N())
	for i, row := range own[:spec.Level+1] {
		from, special := row.s(), uint64(1)
		if spec.Kind == he.Relin {
			row.MulCoeffsMontgomery(from, from, square)
			from = square
		}
		for _, p := range s.params.P[:spec.Special] {
			special = ring.BRed(special, p, row.Modulus, row.BRedConstant)
		}
		// The Montgomery factor is in from, so the scalar has none.
		row.MulScalarMontgomeryThenAdd(from, special, key.Parts[i/spec.Special].Rows[i])
	}
	return key, nil
}

// keySecret returns the secret that a key is encrypted under. A Galois key leads
// to the preimage of s, since the automorphism comes after the key switch: that
// order lets many rotations share the digits of one ciphertext. A Switch key leads
// to target(X^k), under which a ciphertext falls apart into k of the small ring.
func (s *bgvSecret) keySecret(own []secretRow, spec he.KeySpec, target []int8) ([]secretRow, error) {
	n := s.params.N()
	var derive func(row secretRow) kernel.NTTRow
	switch {
	case spec.Kind == he.Switch:
		if err := checkTernary(target, 1<<spec.LogN); err != nil {
			return nil, err
		}
		spread := make([]int8, n)
		for i, c := range target {
			spread[i*(n/len(target))] = c
		}
		derive = func(row secretRow) kernel.NTTRow { return multiplier(row.primeRing, spread) }
	case target != nil:
		return nil, errors.New("a target secret is given for a key that switches no ring")
	case spec.Kind == he.Galois:
		sources, err := ring.AutomorphismNTTIndex(n, uint64(2*n), spec.Galois)
		if err != nil {
			return nil, err
		}
		derive = func(row secretRow) kernel.NTTRow {
			preimage := make(kernel.NTTRow, n)
			for i, x := range row.s() {
				preimage[sources[i]] = x
			}
			return preimage
		}
	default:
		return own, nil
	}
	under := make([]secretRow, len(own))
	for i, row := range own {
		derived := derive(row)
		under[i] = secretRow{row.primeRing, func() kernel.NTTRow { return derived }}
	}
	return under, nil
}
