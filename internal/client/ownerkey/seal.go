package ownerkey

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"math/bits"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

// Sealer seals the parts of one table, each purpose under a key of its own.
type Sealer struct {
	key  *Key
	salt []byte
}

// Sealer returns that of the table with this salt.
func (k *Key) Sealer(salt []byte) Sealer { return Sealer{k, salt} }

// Purpose is a kind of sealed bytes.
type Purpose string

// The purposes of format 2.
const (
	wholeSchema Purpose = "gopdq table box 2"
	directory   Purpose = "gopdq directory 1"
	Log         Purpose = "gopdq log 1"
	wholeFile   Purpose = "gopdq table 2"
)

// leastSealed hides the length of a few short rows.
const leastSealed = 1 << 10

// Seal encrypts bytes, and binds them to others. Padding leaves only the three leading
// bits of their length to be seen.
func (s Sealer) Seal(purpose Purpose, plain, bound []byte) []byte {
	size := max(leastSealed, len(plain)+1)
	step := 1 << (bits.Len(uint(size)) - 3)
	padded := make([]byte, integer.RoundUp(size, step))
	padded[copy(padded, plain)] = 1
	return s.key.cipherFor(string(purpose), s.salt).Seal(nil, nil, padded, bound)
}

// ErrSeal reports bytes that the key's owner has not sealed for this place.
var ErrSeal = errors.New("it fails its seal")

// Open undoes Seal.
func (s Sealer) Open(purpose Purpose, sealed, bound []byte) ([]byte, error) {
	padded, err := s.key.cipherFor(string(purpose), s.salt).Open(nil, nil, sealed, bound)
	if err != nil {
		return nil, ErrSeal
	}
	return padded[:max(0, bytes.LastIndexByte(padded, 1))], nil
}

// Pages returns the seal of the pages of the index with that number.
func (s Sealer) Pages(index int) pages.Seal { return pages.NewSeal(s.key.bytes()[:], s.salt, index) }

// SealDirectory seals the directory of the index with that number.
func (s Sealer) SealDirectory(plain []byte, index int) []byte {
	return s.Seal(directory, plain, []byte{byte(index)})
}

// OpenDirectory undoes SealDirectory.
func (s Sealer) OpenDirectory(sealed []byte, index int) ([]byte, error) {
	return s.Open(directory, sealed, []byte{byte(index)})
}

// Tag authenticates the SHA-256 of a file.
func (s Sealer) Tag(sum []byte) []byte {
	mac := hmac.New(sha256.New, s.key.derive(string(wholeFile), s.salt))
	mac.Write(sum)
	return mac.Sum(nil)
}

func (k *Key) derive(purpose string, salt []byte) []byte {
	derived, _ := hkdf.Key(sha256.New, k.bytes()[:], salt, purpose, keySize) // fails only for too long a key
	return derived
}

// cipherFor returns the cipher of one purpose, for the table with that salt.
func (k *Key) cipherFor(purpose string, salt []byte) cipher.AEAD {
	block, _ := aes.NewCipher(k.derive(purpose, salt)) // neither fails for a key of this length
	aead, _ := cipher.NewGCMWithRandomNonce(block)
	return aead
}
