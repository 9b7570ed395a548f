package he

import (
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
)

// Seeded is a fresh ciphertext, or a part of a key, as it travels. One of its two
// polynomials is uniform and public, so a seed stands for it, which halves the
// size. Rows holds the other, n residues for each prime, in a form of the engine's
// choice that must never change: encrypted tables store it.
type Seeded struct {
	Seed [32]byte
	Rows [][]uint64
}

// Saved is a computed ciphertext as it travels: both polynomials, each in the form
// of Seeded.Rows.
type Saved [2][][]uint64

// CheckSaved reports whether s has the sizes and ranges of a ciphertext.
func (p Params) CheckSaved(s Saved) error {
	primes := p.Q[:min(len(p.Q), max(1, len(s[0])))]
	return cmp.Or(p.CheckRows(s[0], primes), p.CheckRows(s[1], primes))
}

// Uniform fills row with the uniform half's residues modulo the prime q. They
// are the little-endian 64-bit words of AES-256-CTR, keyed by the seed and
// counting from q·2^64, cut to q's bit length, without those that reach q.
// Each prime has its own stream, so a row does not depend on which others are kept.
func Uniform(row []uint64, seed *[32]byte, q uint64) {
	block, _ := aes.NewCipher(seed[:]) // fails only for a wrong key size
	var iv [aes.BlockSize]byte
	binary.BigEndian.PutUint64(iv[:], q)
	stream := cipher.NewCTR(block, iv[:])
	mask := uint64(1)<<bits.Len64(q) - 1
	var zero, buf [4096]byte // any multiple of 8 gives the same residues
	for filled := 0; filled < len(row); {
		stream.XORKeyStream(buf[:], zero[:])
		for i := 0; i < len(buf) && filled < len(row); i += 8 {
			if x := binary.LittleEndian.Uint64(buf[i:]) & mask; x < q {
				row[filled] = x
				filled++
			}
		}
	}
}

// KeyKind tells what an evaluation key is for.
type KeyKind uint8

// The kinds of evaluation key.
const (
	Relin  KeyKind = iota + 1 // for Dot
	Galois                    // for Rotate by KeySpec.Galois
	Switch                    // for SwitchRing to degree 2^KeySpec.LogN
	Public                    // for Flood: one encryption of zero, with Special 0
)

// KeySpec describes an evaluation key for ciphertexts up to Level. The key
// lives modulo Q[0..Level] and the first Special primes of P, and nowhere else.
// It has one part for each digit: Q[0..Level] cut into runs of Special primes.
// More special primes make fewer digits, so a smaller key and a faster switch, but
// count against the modulus that security allows.
type KeySpec struct {
	Kind    KeyKind `json:"kind"`
	Galois  uint64  `json:"galois,omitempty"`
	LogN    int     `json:"log_n,omitempty"`
	Level   int     `json:"level"`
	Special int     `json:"special"`
}

// Key is an evaluation key in transit. Each part has a row for each of
// Params.KeyPrimes, in that order.
type Key struct {
	Spec  KeySpec
	Parts []Seeded
}

// Digits returns the number of parts of the key: Level+1 primes over Special, rounded up.
func (s KeySpec) Digits() int {
	if s.Kind == Public {
		return 1
	}
	return (s.Level + s.Special) / s.Special
}

// KeyPrimes returns the primes of a key's rows.
func (p Params) KeyPrimes(s KeySpec) []uint64 {
	return slices.Concat(p.Q[:s.Level+1], p.P[:s.Special])
}

// CheckSpec reports whether a key of this description can exist in the ring.
func (p Params) CheckSpec(s KeySpec) error {
	ok := s.Level >= 0 && s.Level < len(p.Q) && s.Special >= 1 && s.Special <= len(p.P)
	switch s.Kind {
	case Relin:
	case Galois:
		ok = ok && s.Galois%2 == 1 && s.Galois < 2<<p.LogN
	case Switch:
		ok = ok && s.LogN >= MinLogN && s.LogN < p.LogN
	case Public:
		ok = s.Level >= 0 && s.Level < len(p.Q) && s.Special == 0
	default:
		ok = false
	}
	if !ok {
		return fmt.Errorf("key %+v does not fit the ring", s)
	}
	return nil
}

// CheckRows reports whether rows holds n reduced residues for each prime.
func (p Params) CheckRows(rows [][]uint64, primes []uint64) error {
	if len(rows) != len(primes) {
		return fmt.Errorf("a polynomial has %d rows, want %d", len(rows), len(primes))
	}
	for i, row := range rows {
		if len(row) != p.N() {
			return fmt.Errorf("a polynomial has %d coefficients, want %d", len(row), p.N())
		}
		if slices.Max(row) >= primes[i] {
			return fmt.Errorf("a residue is out of range for the prime %d", primes[i])
		}
	}
	return nil
}

// CheckKey reports whether a key has the sizes and ranges of its description.
func (p Params) CheckKey(k Key) error {
	if err := p.CheckSpec(k.Spec); err != nil {
		return err
	}
	if len(k.Parts) != k.Spec.Digits() {
		return fmt.Errorf("a key has %d parts, want %d", len(k.Parts), k.Spec.Digits())
	}
	for _, part := range k.Parts {
		if err := p.CheckRows(part.Rows, p.KeyPrimes(k.Spec)); err != nil {
			return err
		}
	}
	return nil
}

// KeyList collects the keys that a computation needs.
type KeyList []KeySpec

// Need adds a key, or raises the level of the one for the same job.
func (l *KeyList) Need(s KeySpec) {
	for i, old := range *l {
		if old.Kind == s.Kind && old.Galois == s.Galois && old.LogN == s.LogN {
			(*l)[i].Level = max(old.Level, s.Level)
			return
		}
	}
	*l = append(*l, s)
}

// Sorted returns the keys in an order that does not depend on when each was needed.
func (l *KeyList) Sorted() []KeySpec {
	return slices.SortedFunc(slices.Values(*l), func(a, b KeySpec) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Galois, b.Galois), cmp.Compare(a.LogN, b.LogN))
	})
}
