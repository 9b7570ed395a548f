// Package owner encrypts a table for a server that must not read it, and decrypts
// it again.
package owner

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// maxBox bounds what a client must download, below what it is willing to.
const maxBox = 128_000_000

// Draft is an encrypted table that is ready to be written.
type Draft struct {
	public *schema.Schema
	table  *features.Table
	secret he.Secret
}

// NewDraft chooses the ring, and draws the secrets, for encrypting a table.
func NewDraft(engine he.Engine, key *ownerkey.Key, t *table.Table, search func(column int) bool) (*Draft, error) {
	s := schema.DescribeEncrypted(t, engine.Name(), search)
	var err error
	if s.Encrypted, err = plan.Encryption(s); err != nil {
		return nil, err
	}
	if err := s.Validate(true); err != nil {
		return nil, err
	}
	own, err := secrets.New(engine, plan.Rings(s.Encrypted))
	if err != nil {
		return nil, err
	}
	d := &Draft{table: features.New(s, t)}
	if d.public, err = ownerkey.Conceal(key, s, own); err != nil {
		return nil, err
	}
	if len(d.public.Encrypted.Box) > maxBox || !wire.Fits(wire.Table, d.public) {
		return nil, fmt.Errorf("the distinct values of the searchable columns take more than %d MB, which a client would download for each query\n"+
			"hint: name only the columns that conditions need with --search", maxBox/1_000_000)
	}
	d.secret, err = own.In(engine, s.Encrypted.Ring)
	return d, err
}

// Size returns the bytes that Write will write.
func (d *Draft) Size() int64 {
	var block int64
	for _, r := range encrypted.Records(d.public) {
		block += r.Size(d.public.Encrypted)
	}
	return wire.Size(d.public, block*int64(encrypted.Blocks(d.public)))
}

// Write encrypts the table, a few ciphertexts at a time. done hears of each
// batch's bytes.
func (d *Draft) Write(ctx context.Context, out io.Writer, threads int, done func(bytes int64)) error {
	e := d.public.Encrypted
	encoder, err := slots.NewEncoder(e.Ring.LogN, e.Ring.T)
	if err != nil {
		return err
	}
	w, encoded := wire.NewWriter(out, wire.Table, d.public), make([][]byte, 8*threads)
	for block := range encrypted.Blocks(d.public) {
		for batch := range slices.Chunk(encrypted.Records(d.public), len(encoded)) {
			err := par.For(ctx, threads, len(batch), func(i int) error {
				coeffs, primes := make(he.Coeffs, e.Ring.N()), batch[i].Primes(e)
				encoder.EncodePrivate(coeffs, d.slots(batch[i], block))
				ct, err := d.secret.Encrypt(coeffs, len(primes)-1)
				if err == nil {
					encoded[i] = wire.AppendSeeded(encoded[i][:0], ct, primes)
				}
				return err
			})
			if err != nil {
				return err
			}
			for _, data := range encoded[:len(batch)] {
				w.Bytes(data)
				done(int64(len(data)))
			}
			if w.Err() != nil {
				return w.Err()
			}
		}
	}
	_, err = w.Close()
	return err
}

func (d *Draft) slots(r encrypted.Record, block int) he.SlotVector {
	values := make(he.SlotVector, d.public.Encrypted.Ring.N())
	if from := block * len(values); r.Search {
		d.table.Fill(values, r.Feature, block)
	} else {
		cells.Fill(values[:min(len(values), d.public.Rows-from)], r.Word, d.table.Columns, from)
	}
	return values
}
