package owner

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/data/batches"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// fromBlocks reads the rows from the ciphertexts for scans, one block at a time.
func (r *Reader) fromBlocks(ctx context.Context, threads int, each func([]value.Value) error) error {
	d, err := r.newDecrypter()
	if err != nil {
		return err
	}
	s, n := r.Schema, d.ring.Params().N()
	cut := make([][]words.Word, len(batches.Named(s)))
	for column := range cut {
		cut[column] = encrypted.CellWords(s, column)
	}
	block := make([][]he.SlotVector, len(cut)) // by column, then word
	for row := range s.Rows {
		cells := make([]value.Value, len(cut))
		for column := range cells {
			if row%n == 0 {
				if block[column], err = d.decrypt(ctx, threads, cut[column], row/n); err != nil {
					return err
				}
			}
			cells[column], err = words.Read(&s.Columns[column], cut[column], func(w int) uint64 { return block[column][w][row%n] })
			if err != nil {
				return damaged(err)
			}
		}
		if err := each(cells); err != nil {
			return err
		}
	}
	return nil
}

type decrypter struct {
	file    *encrypted.File
	ring    he.Ring
	secret  he.Secret
	encoder *slots.Encoder
}

func (r *Reader) newDecrypter() (d decrypter, err error) {
	params := r.Schema.Encrypted.Ring
	d.file = r.file
	if d.ring, err = r.engine.NewRing(params); err != nil {
		return d, err
	}
	if d.secret, err = r.own.In(r.engine, params); err != nil {
		return d, err
	}
	d.encoder, err = slots.NewEncoder(params.LogN, params.T)
	return d, err
}

// decrypt returns one block of each word.
func (d decrypter) decrypt(ctx context.Context, threads int, list []words.Word, block int) ([]he.SlotVector, error) {
	out := make([]he.SlotVector, len(list))
	return out, par.For(ctx, threads, len(list), func(w int) error {
		ct, err := d.file.Word(d.ring, list[w], block, 0)
		if err != nil {
			return err
		}
		defer ct.Free()
		coeffs, _, err := d.secret.Decrypt(ct)
		if err != nil {
			return err
		}
		out[w] = make(he.SlotVector, len(coeffs))
		d.encoder.Decode(out[w], coeffs)
		return nil
	})
}
