package vault

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// maxBox bounds what a client must download, below what it is willing to.
const maxBox = 128_000_000

// Draft is an encrypted table that is ready to be written.
type Draft struct {
	public *schema.Schema
	index  *match.Index
	secret he.Secret
}

// NewDraft chooses the ring, and draws the secrets, for encrypting a table.
func NewDraft(engine he.Engine, key *Key, t *table.Table, search func(column int) bool, shrink keys.Shrink) (*Draft, error) {
	s := schema.DescribeSealed(t, engine.Name(), search)
	var err error
	if s.Sealed, err = plan.Seal(s, shrink); err != nil {
		return nil, err
	}
	if err := s.Validate(true); err != nil {
		return nil, err
	}
	secrets, err := keys.NewSecrets(engine, plan.Rings(s.Sealed), shrink)
	if err != nil {
		return nil, err
	}
	d := &Draft{index: match.NewIndex(s, t)}
	if d.public, err = conceal(key, s, secrets); err != nil {
		return nil, err
	}
	if len(d.public.Sealed.Box) > maxBox || !wire.Fits(wire.Table, d.public) {
		return nil, fmt.Errorf("the distinct values of the searchable columns take more than %d MB, which a client would download for each query\n"+
			"hint: name only the columns that conditions need with --search", maxBox/1_000_000)
	}
	d.secret, err = secrets.In(engine, s.Sealed.Ring)
	return d, err
}

// Size returns the bytes that Write will write.
func (d *Draft) Size() int64 {
	var block int64
	for _, r := range records(d.public) {
		block += r.size(d.public.Sealed)
	}
	return wire.Size(d.public, block*int64(blocks(d.public)))
}

// Write encrypts the table, a few ciphertexts at a time. done hears of each
// batch's bytes.
func (d *Draft) Write(ctx context.Context, out io.Writer, threads int, done func(bytes int64)) error {
	sealed := d.public.Sealed
	encoder, err := slots.NewEncoder(sealed.Ring.LogN, sealed.Ring.T)
	if err != nil {
		return err
	}
	w, encoded := wire.NewWriter(out, wire.Table, d.public), make([][]byte, 8*threads)
	for block := range blocks(d.public) {
		for batch := range slices.Chunk(records(d.public), len(encoded)) {
			err := par.For(ctx, threads, len(batch), func(i int) error {
				coeffs, primes := make([]uint64, sealed.Ring.N()), batch[i].primes(sealed)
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

func (d *Draft) slots(r record, block int) []uint64 {
	values := make([]uint64, d.public.Sealed.Ring.N())
	if from := block * len(values); r.search {
		d.index.Fill(values, r.feature, block)
	} else {
		r.word.Fill(values[:min(len(values), d.public.Rows-from)], d.index.Columns, from)
	}
	return values
}
