package owner

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// Reader decrypts a whole table.
type Reader struct {
	// Schema has the contents of the table's box.
	Schema *schema.Schema

	file    *encrypted.File
	ring    he.Ring
	secret  he.Secret
	encoder *slots.Encoder
}

// NewReader opens the box of an encrypted table.
func NewReader(file *encrypted.File, key *ownerkey.Key) (*Reader, error) {
	engine, err := engines.Find(file.Schema.Engine)
	if err != nil {
		return nil, err
	}
	opened, own, err := ownerkey.Reveal(key, file.Schema)
	if err != nil {
		return nil, err
	}
	r, params := &Reader{Schema: opened, file: file}, opened.Encrypted.Ring
	if r.ring, err = engine.NewRing(params); err != nil {
		return nil, err
	}
	if r.secret, err = own.In(engine, params); err != nil {
		return nil, err
	}
	r.encoder, err = slots.NewEncoder(params.LogN, params.T)
	return r, err
}

// Rows hands each row to yield, until it returns false. It holds one block in
// memory at a time.
func (r *Reader) Rows(ctx context.Context, threads int, yield func([]value.Value) bool) error {
	s, n := r.Schema, r.ring.Params().N()
	cut := make([][]words.Word, len(s.Shown()))
	for column := range cut {
		cut[column] = encrypted.CellWords(s, column)
	}
	block := make([][]he.SlotVector, len(s.Shown())) // by column, then word
	for row := range s.Rows {
		cells := make([]value.Value, len(cut))
		for column := range cells {
			var err error
			if row%n == 0 {
				if block[column], err = r.decrypt(ctx, threads, cut[column], row/n); err != nil {
					return err
				}
			}
			cells[column], err = words.Read(&s.Columns[column], cut[column], func(w int) uint64 { return block[column][w][row%n] })
			if err != nil {
				return fault.New(fault.ErrDamaged, "the encrypted table is damaged: %w", err)
			}
			cells[column] = cells[column].Declared(s.Columns[column].Traits)
		}
		if !yield(cells) {
			break
		}
	}
	return nil
}

// decrypt returns one block of each word.
func (r *Reader) decrypt(ctx context.Context, threads int, list []words.Word, block int) ([]he.SlotVector, error) {
	out := make([]he.SlotVector, len(list))
	return out, par.For(ctx, threads, len(list), func(w int) error {
		ct, err := r.file.Word(r.ring, list[w], block, 0)
		if err != nil {
			return err
		}
		defer ct.Free()
		coeffs, _, err := r.secret.Decrypt(ct)
		if err != nil {
			return err
		}
		out[w] = make(he.SlotVector, len(coeffs))
		r.encoder.Decode(out[w], coeffs)
		return nil
	})
}
