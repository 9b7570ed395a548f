package cleartext

import (
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

type secret struct {
	*ring
	points kernel.NTTRow // the NTT modulo Q[0]; only Multiply reads it
}

func newSeed() (seed [32]byte) {
	_, _ = rand.Read(seed[:]) // never fails
	return seed
}

func (r *ring) SampleSecret() ([]int8, error) {
	seed, digits := newSeed(), r.row()
	he.Uniform(digits, &seed, 3)
	coeffs := make([]int8, len(digits))
	for i, digit := range digits {
		coeffs[i] = int8(digit) - 1
	}
	return coeffs, nil
}

func checkTernary(coeffs []int8, n int) error {
	if len(coeffs) != n || slices.Min(coeffs) < -1 || slices.Max(coeffs) > 1 {
		return fmt.Errorf("a secret is not %d coefficients of -1, 0 or 1", n)
	}
	return nil
}

func (r *ring) NewSecret(coeffs []int8) (he.Secret, error) {
	if err := checkTernary(coeffs, r.params.N()); err != nil {
		return nil, err
	}
	residues := he.Coeffs(r.row())
	for i, c := range coeffs {
		residues[i] = integer.Residue(int64(c), r.params.Q[0])
	}
	return secret{r, r.bottom.Transform(residues)}, nil
}

// sample returns the uniform rows of a fresh seed.
func (s secret) sample(primes []uint64) he.Seeded {
	out := he.Seeded{Seed: newSeed(), Rows: make([][]uint64, len(primes))}
	for i, q := range primes {
		out.Rows[i] = s.row()
		he.Uniform(out.Rows[i], &out.Seed, q)
	}
	return out
}

// Encrypt adds the message to the seed's own rows, which anyone can undo.
func (s secret) Encrypt(coeffs he.Coeffs, level int) (he.Seeded, error) {
	if err := s.checkMessage(coeffs, level); err != nil {
		return he.Seeded{}, err
	}
	out := s.sample(s.params.Q[:level+1])
	for i, row := range out.Rows {
		for j, m := range coeffs {
			row[j] = (row[j] + m) % s.params.Q[i]
		}
	}
	return out, nil
}

// NewKey returns uniform rows of the right sizes. An evaluator only notes that it has them.
func (s secret) NewKey(spec he.KeySpec, target []int8) (he.Key, error) {
	if err := s.params.CheckSpec(spec); err != nil {
		return he.Key{}, err
	}
	if spec.Kind == he.Switch {
		if err := checkTernary(target, 1<<spec.LogN); err != nil {
			return he.Key{}, err
		}
	} else if target != nil {
		return he.Key{}, errors.New("only a ring-switching key has a target")
	}
	key := he.Key{Spec: spec, Parts: make([]he.Seeded, spec.Digits())}
	for i := range key.Parts {
		key.Parts[i] = s.sample(s.params.KeyPrimes(spec))
	}
	return key, nil
}

// Decrypt reports the centred message as the whole noise, and 0 bits at least.
func (s secret) Decrypt(ct he.Ciphertext) (he.Coeffs, float64, error) {
	c, err := s.ciphertext(ct, 0)
	if err != nil {
		return nil, 0, err
	}
	coeffs, squares := s.coefficients(c), 0.0
	for _, m := range coeffs {
		x := float64(integer.Centred(m, s.params.T))
		squares += x * x
	}
	return coeffs, max(0, math.Log2(squares/float64(len(coeffs)))/2), nil
}

func (s secret) Multiply(c1 he.Coeffs) (he.Coeffs, error) {
	if err := s.params.CheckRows([][]uint64{c1}, s.params.Q[:1]); err != nil {
		return nil, err
	}
	product := s.row()
	s.bottom.NTT(product, c1)
	s.bottom.Mul(product, product, s.points)
	s.bottom.INTT(product, product)
	return product, nil
}
