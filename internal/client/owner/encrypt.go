// Package owner encrypts a table for a server that must not read it, appends to it,
// compacts it, and decrypts it again.
package owner

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Size returns the bytes that Write will write.
func (d *Draft) Size() int64 { return wire.Size(d.public, encrypted.BodyBytes(d.public)) }

// Write writes the file. done hears of the bytes as they go.
func (d *Draft) Write(ctx context.Context, out io.Writer, done func(bytes int64)) error {
	format := d.public.Encrypted.Format
	w := wire.NewVersioned(out, wire.Table, uint16(max(1, format)), d.public)
	const step = 4 << 20
	for _, x := range d.indexes {
		for _, data := range [][]byte{x.DirectoryData, x.PageData} {
			for chunk := range slices.Chunk(data, step) {
				w.Bytes(chunk)
				done(int64(len(chunk)))
				if err := cmp.Or(w.Err(), ctx.Err()); err != nil {
					return err
				}
			}
		}
	}
	if d.public.Encrypted.Scans() {
		if err := d.writeBlocks(ctx, w, done); err != nil {
			return err
		}
	}
	if format != 0 {
		w.Bytes(d.sealer.Tag(w.Sum()))
	}
	_, err := w.Close()
	return err
}

// writeBlocks encrypts the records for scans, a few ciphertexts at a time.
func (d *Draft) writeBlocks(ctx context.Context, w *wire.Writer, done func(bytes int64)) error {
	e := d.public.Encrypted
	encoder, err := slots.NewEncoder(e.Ring.LogN, e.Ring.T)
	if err != nil {
		return err
	}
	encoded := make([][]byte, 8*d.threads)
	for block := range encrypted.Blocks(d.public) {
		for batch := range slices.Chunk(encrypted.Records(d.public), len(encoded)) {
			err := par.For(ctx, d.threads, len(batch), func(i int) error {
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
	return nil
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
