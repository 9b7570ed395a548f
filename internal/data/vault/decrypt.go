package vault

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/keys"
)

// Decrypt hands each row to yield, until it returns false, given what Reveal
// returned. It holds one block in memory at a time.
func (f *File) Decrypt(ctx context.Context, engine he.Engine, s *schema.Schema, secrets keys.Secrets, threads int, yield func([]value.Value) bool) error {
	params := s.Sealed.Ring
	ring, err := engine.NewRing(params)
	if err != nil {
		return err
	}
	secret, err := secrets.In(engine, params)
	if err != nil {
		return err
	}
	encoder, err := slots.NewEncoder(params.LogN, params.T)
	if err != nil {
		return err
	}
	words, columns := make([][]cells.Word, len(s.Columns)), make([][][]uint64, len(s.Columns))
	for row := range s.Rows {
		slot, cellsOfRow := row%params.N(), make([]value.Value, len(s.Columns))
		for i := range s.Columns {
			if slot == 0 {
				words[i] = cells.CellWords(s, i, params.T)
				columns[i] = make([][]uint64, len(words[i]))
				err = par.For(ctx, threads, len(words[i]), func(w int) error {
					ct, err := f.Word(ring, words[i][w], row/params.N(), 0)
					if err != nil {
						return err
					}
					defer ct.Free()
					coeffs, _, err := secret.Decrypt(ct)
					if err == nil {
						columns[i][w] = make([]uint64, params.N())
						encoder.Decode(columns[i][w], coeffs)
					}
					return err
				})
				if err != nil {
					return err
				}
			}
			if cellsOfRow[i], err = cells.Read(&s.Columns[i], words[i], func(w int) uint64 { return columns[i][w][slot] }); err != nil {
				return fault.New(fault.ErrDamaged, "the encrypted table is damaged: %w", err)
			}
		}
		if !yield(cellsOfRow) {
			break
		}
	}
	return nil
}
