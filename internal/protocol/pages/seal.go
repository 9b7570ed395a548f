package pages

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
)

// Overhead is the bytes of a page that its seal takes.
const Overhead = 16

// ErrSeal reports bytes that are not the page that was asked for.
var ErrSeal = errors.New("a page fails its seal")

// Seal is AES-GCM under a key of one index alone, with a page's number as the nonce.
//
// The pages of a table in the clear are sealed too, under a key that anyone can
// derive. That shows a damaged or misplaced page, and makes every page look random,
// which the bound on a lookup's noise relies on.
type Seal struct{ aead cipher.AEAD }

// NewSeal returns the seal of a table's index with that number. secret is nil for a
// table in the clear.
func NewSeal(secret, salt []byte, index int) Seal {
	// None of these fails but for a wrong length of key.
	key, _ := hkdf.Key(sha256.New, secret, salt, fmt.Sprint("gopdq pages 1 ", index), 32)
	block, _ := aes.NewCipher(key)
	aead, _ := cipher.NewGCM(block)
	return Seal{aead}
}

func nonce(page int) []byte { return binary.BigEndian.AppendUint64(make([]byte, 4, 12), uint64(page)) }

// Close seals a page in place. Its last Overhead bytes are spare.
func (s Seal) Close(page []byte, number int) {
	s.aead.Seal(page[:0], nonce(number), page[:len(page)-Overhead], nil)
}

// Open returns what a page holds.
func (s Seal) Open(page []byte, number int) ([]byte, error) {
	plain, err := s.aead.Open(nil, nonce(number), page, nil)
	if err != nil {
		return nil, ErrSeal
	}
	return plain, nil
}
