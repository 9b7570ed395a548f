package ownerkey

import (
	"encoding/json"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/schema"
)

// wholeBox is the box of format 2. It has all of the schema, so nothing that a server
// says of the table needs to be believed.
type wholeBox struct {
	Secrets secrets.Secrets `json:"secrets,omitempty"`
	Schema  schema.Schema   `json:"schema"`
}

// publicPart returns what a server needs of a schema: the names and types of the
// columns, the sizes of the indexes, and only for scans the widths of the columns.
func publicPart(s *schema.Schema, box []byte) *schema.Schema {
	e := *s.Encrypted
	e.Box, e.Lineage = box, schema.Lineage{}
	public := &schema.Schema{Engine: s.Engine, Rows: s.Rows, Salt: s.Salt, Encrypted: &e}
	for _, c := range s.Columns {
		c.Content = schema.Content{}
		if !e.Scans() {
			c.Nullable, c.KeyBits, c.CellBits = true, 0, 1
		}
		public.Columns = append(public.Columns, c)
	}
	for _, x := range s.Indexes {
		x.Spread = schema.Spread{}
		public.Indexes = append(public.Indexes, x)
	}
	return public
}

func concealWhole(key *Key, s *schema.Schema, own secrets.Secrets) (*schema.Schema, error) {
	plain, err := json.Marshal(wholeBox{own, *s})
	return publicPart(s, key.Sealer(s.Salt).Seal(wholeSchema, plain, nil)), err
}

func revealWhole(key *Key, public *schema.Schema) (*schema.Schema, secrets.Secrets, error) {
	plain, err := key.Sealer(public.Salt).Open(wholeSchema, public.Encrypted.Box, nil)
	if err != nil {
		return nil, nil, errOtherKey(public)
	}
	var b wholeBox
	if json.Unmarshal(plain, &b) != nil || b.Schema.Encrypted == nil {
		return nil, nil, fault.New(fault.ErrDamaged, "the sealed part of %s is damaged", public.Name)
	}
	owners := &b.Schema
	if public.TwoSided || schema.DigestOf(publicPart(owners, nil)) != schema.DigestOf(publicPart(public, nil)) {
		return nil, nil, errAltered(public)
	}
	s := *public // for what is the server's to choose, such as the table's name
	s.Columns, s.Indexes, s.Encrypted, s.Size = owners.Columns, owners.Indexes, owners.Encrypted, owners.Size
	return &s, b.Secrets, s.Validate(true)
}
