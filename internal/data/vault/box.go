package vault

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/json"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/keys"
)

// box is what only the owner may read.
type box struct {
	Secrets  keys.Secrets     `json:"secrets"`
	Contents []schema.Content `json:"contents"`
}

// boxCipher returns the cipher of one table's box, and the data that it binds
// the box to: all of the public schema that bears on security or on results.
func boxCipher(key *Key, s *schema.Schema) (cipher.AEAD, []byte, error) {
	derived, err := hkdf.Key(sha256.New, key[:], s.Salt, "gopdq table box 1", 32)
	if err != nil {
		return nil, nil, err
	}
	block, err := aes.NewCipher(derived)
	if err != nil {
		return nil, nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil, nil, err
	}
	// Arrays, so that the bytes do not change when a struct gains a field.
	sealed := s.Sealed
	bound := []any{s.Engine, s.Rows, sealed.Ring.LogN, sealed.Ring.T, sealed.Ring.Q, sealed.Ring.P, sealed.CompLogN, sealed.CompLevel, sealed.LimbBits}
	for _, c := range s.Columns {
		bound = append(bound, []any{[]byte(c.Name), int(c.Kind), c.Nullable, c.NoSearch, c.KeyBits, c.CellBits})
	}
	data, err := json.Marshal(bound)
	return aead, data, err
}

// conceal returns the public form of a schema, with its contents in the box.
func conceal(key *Key, s *schema.Schema, secrets keys.Secrets) (*schema.Schema, error) {
	public, sealed, b := *s, *s.Sealed, box{Secrets: secrets}
	public.Sealed, public.Columns = &sealed, slices.Clone(s.Columns)
	for i := range public.Columns {
		b.Contents = append(b.Contents, public.Columns[i].Content)
		public.Columns[i].Content = schema.Content{}
	}
	plain, err := json.Marshal(b)
	if err != nil {
		return nil, err
	}
	// Padding leaves only the three leading bits of the length to be seen.
	step := 1 << (bits.Len(uint(len(plain))) - 3)
	plain = append(plain, bytes.Repeat([]byte(" "), step-len(plain)%step)...)
	aead, bound, err := boxCipher(key, &public)
	if err != nil {
		return nil, err
	}
	sealed.Box = aead.Seal(nil, nil, plain, bound)
	return &public, nil
}

// Reveal opens the box of a valid public schema. It returns the schema with its
// contents, and the table's secret keys.
func Reveal(key *Key, public *schema.Schema) (*schema.Schema, keys.Secrets, error) {
	if key == nil {
		return nil, nil, fault.New(fault.ErrKey, "%s is an encrypted table\nhint: give its owner's key with --key", public.Name)
	}
	aead, bound, err := boxCipher(key, public)
	if err != nil {
		return nil, nil, err
	}
	plain, err := aead.Open(nil, nil, public.Sealed.Box, bound)
	if err != nil {
		return nil, nil, fault.New(fault.ErrKey, "this key does not open %s\nhint: use the key that the table was encrypted with", public.Name)
	}
	var b box
	if json.Unmarshal(plain, &b) != nil || len(b.Contents) != len(public.Columns) {
		return nil, nil, fault.New(fault.ErrDamaged, "the sealed part of %s is damaged", public.Name)
	}
	s := *public
	s.Columns = slices.Clone(public.Columns)
	for i := range s.Columns {
		s.Columns[i].Content = b.Contents[i]
	}
	return &s, b.Secrets, s.Validate(true)
}
