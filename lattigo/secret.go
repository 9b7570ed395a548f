package lattigo

import (
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/tuneinsight/lattigo/v6/ring"

	"github.com/gopdq/gopdq/internal/he"
)

// secretRow is the secret modulo one prime.
type secretRow struct {
	primeRing
	// s is in NTT and Montgomery form. Decryption needs few of the primes.
	s func() []uint64
}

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

func multiplier(p primeRing, small []int8) []uint64 {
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
		rows[i] = secretRow{p, sync.OnceValue(func() []uint64 { return multiplier(p, coeffs) })}
	}
	return &bgvSecret{r, rows[:len(r.params.Q)], rows[len(r.params.Q):]}, nil
}

// sample returns e - a·s for a fresh error e and a fresh seed of a. If add is not
// nil it may add to the i-th row of e, in coefficient form.
func (s *bgvSecret) sample(rows []secretRow, add func(i int, e []uint64)) he.Seeded {
	e := sampleError(rows[0].primeRing)
	out := he.Seeded{Rows: make([][]uint64, len(rows))}
	_, _ = rand.Read(out.Seed[:]) // never fails
	a := make([]uint64, s.params.N())
	for i, row := range rows {
		b := make([]uint64, row.N)
		embed(row.primeRing, b, e)
		if add != nil {
			add(i, b)
		}
		row.NTT(b, b)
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
	message, lifted := make([]int64, len(coeffs)), make([]uint64, len(coeffs))
	for i, m := range coeffs {
		message[i] = centre(m, t)
	}
	return s.sample(s.q[:level+1], func(i int, e []uint64) {
		p := s.q[i].primeRing
		embed(p, lifted, message)
		p.MulScalarMontgomeryThenAdd(lifted, p.inverse(t), e)
	}), nil
}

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
	square := make([]uint64, s.params.N())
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
// to the preimage of s, since the automorphism comes after the key switch.
func (s *bgvSecret) keySecret(own []secretRow, spec he.KeySpec, target []int8) ([]secretRow, error) {
	n := s.params.N()
	var derive func(row secretRow) []uint64
	switch {
	case spec.Kind == he.Switch:
		if err := checkTernary(target, 1<<spec.LogN); err != nil {
			return nil, err
		}
		spread := make([]int8, n)
		for i, c := range target {
			spread[i*(n/len(target))] = c
		}
		derive = func(row secretRow) []uint64 { return multiplier(row.primeRing, spread) }
	case target != nil:
		return nil, errors.New("a target secret is given for a key that switches no ring")
	case spec.Kind == he.Galois:
		sources, err := ring.AutomorphismNTTIndex(n, uint64(2*n), spec.Galois)
		if err != nil {
			return nil, err
		}
		derive = func(row secretRow) []uint64 {
			preimage := make([]uint64, n)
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
		under[i] = secretRow{row.primeRing, func() []uint64 { return derived }}
	}
	return under, nil
}
