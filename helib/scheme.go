//go:build helib

package helib

import (
	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/he"
)

// Scheme lets package compress work on k's ciphertexts, while k is open.
func (k *PublicKey) Scheme() he.Scheme[*Ciphertext] {
	return he.Wrap[*Ciphertext](scheme{inside(k)})
}

// scheme is the arithmetic that package compress asks for, under one public key.
type scheme struct{ key value }

func (s scheme) Shape() (n int, t uint64) { return s.key.slots(), s.key.params.P }

func (s scheme) Prepare(slots he.SlotVector, _ *Ciphertext) (he.Plaintext, error) {
	h, err := s.key.h.Encode(slots)
	if err != nil {
		return nil, translate(err)
	}
	return multiplicand{h}, nil
}

// Level checks that ct is under the key, and gives the same number for every
// ciphertext. Package compress prepares plaintexts for each level that it sees,
// and a plaintext here has a row for every prime, so one serves them all.
func (s scheme) Level(ct *Ciphertext) (int, error) {
	return s.key.primes, translate(inside(ct).h.Belongs(s.key.h))
}

func (s scheme) DotPlain(xs []*Ciphertext, ys []he.Plaintext) (*Ciphertext, error) {
	if err := sameLength(len(xs), len(ys)); err != nil {
		return nil, err
	}
	plains, err := multiplicands(ys)
	if err != nil {
		return nil, err
	}
	return as[Ciphertext](s.key.shape)(bridge.DotPlain(handlesOf(xs), plains))
}

func (scheme) Add(x, y *Ciphertext) (*Ciphertext, error)          { return x.Add(y) }
func (scheme) Mul(x, y *Ciphertext) (*Ciphertext, error)          { return x.Mul(y) }
func (scheme) Rotate(ct *Ciphertext, by int) (*Ciphertext, error) { return ct.Rotate(by) }
func (scheme) SwapRows(ct *Ciphertext) (*Ciphertext, error)       { return ct.SwapRows() }
func (scheme) Release(ct *Ciphertext)                             { ct.Close() }
