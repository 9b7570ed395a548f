package ownerkey

import (
	"bytes"
	"crypto/cipher"
	"encoding/json"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

// box is what only the owner may read of a table of format 1.
type box struct {
	Secrets  secrets.Secrets  `json:"secrets"`
	Contents []schema.Content `json:"contents"`
}

// boxCipher returns the cipher of one table's box, and the data that it binds the
// box to. The table's name is not among it, since that is its file's. Reveal
// refuses the other fields that bear on results.
func boxCipher(key *Key, s *schema.Schema) (cipher.AEAD, []byte, error) {
	// Arrays, so that the bytes do not change when a struct gains a field.
	e := s.Encrypted
	bound := []any{s.Engine, s.Rows, e.Ring.LogN, e.Ring.T, e.Ring.Q, e.Ring.P, e.CompLogN, e.CompLevel, e.LimbBits}
	for _, c := range s.Columns {
		bound = append(bound, []any{[]byte(c.Name), int(c.Kind), c.Nullable, c.NoSearch, c.KeyBits, c.CellBits})
	}
	data, err := json.Marshal(bound)
	return key.cipherFor("gopdq table box 1", s.Salt), data, err
}

// Conceal returns the public form of a schema, with its contents in the box.
func Conceal(key *Key, s *schema.Schema, own secrets.Secrets) (*schema.Schema, error) {
	if s.Encrypted.Format != 0 {
		return concealWhole(key, s, own)
	}
	public, e, b := *s, *s.Encrypted, box{Secrets: own}
	public.Encrypted, public.Columns = &e, slices.Clone(s.Columns)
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
	e.Box = aead.Seal(nil, nil, plain, bound)
	return &public, nil
}

// Reveal opens the box of a valid public schema. It returns the schema with its
// contents, and the table's secret keys.
func Reveal(key *Key, public *schema.Schema) (*schema.Schema, secrets.Secrets, error) {
	if !key.Valid() {
		return nil, nil, fault.New(fault.ErrKey, "%s is an encrypted table\nhint: give its owner's key with --key", public.Name)
	}
	if public.Encrypted.Format != 0 {
		return revealWhole(key, public)
	}
	aead, bound, err := boxCipher(key, public)
	if err != nil {
		return nil, nil, err
	}
	plain, err := aead.Open(nil, nil, public.Encrypted.Box, bound)
	if err != nil {
		return nil, nil, errOtherKey(public)
	}
	var b box
	if json.Unmarshal(plain, &b) != nil || len(b.Contents) != len(public.Columns) {
		return nil, nil, fault.New(fault.ErrDamaged, "the sealed part of %s is damaged", public.Name)
	}
	s, e := *public, *public.Encrypted
	s.Encrypted, e.Lineage = &e, schema.Lineage{Origin: s.Salt}
	s.Columns = slices.Clone(public.Columns)
	for i := range s.Columns {
		s.Columns[i].Content = b.Contents[i]
	}
	if s.TwoSided || s.Indexes != nil || slices.ContainsFunc(s.Columns, func(c schema.Column) bool { return c.NoReturn != (c.Role == table.Key) }) {
		return nil, nil, errAltered(public)
	}
	return &s, b.Secrets, s.Validate(true)
}

func errOtherKey(s *schema.Schema) error {
	return fault.New(fault.ErrKey, "this key does not open %s\nhint: use the key that the table was encrypted with", s.Name)
}

func errAltered(s *schema.Schema) error {
	return fault.New(fault.ErrDamaged, "the schema of %s has been altered: it is not what its owner wrote\n"+
		"hint: do not trust this copy of the table, or its server", s.Name)
}
