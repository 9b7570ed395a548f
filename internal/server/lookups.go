package server

import (
	"context"
	"io"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/oblivious"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/lookup"
)

// indexOf returns the index that a lookup names.
func (t *Served) indexOf(asked *api.Lookup) (*servedIndex, error) {
	if asked == nil || asked.Index < 0 || asked.Index >= len(t.indexes) || asked.Keys < 1 || asked.Keys > shape.MaxKeys {
		return nil, fault.New(fault.ErrDamaged, "the lookup is refused: its index or its number of keys is out of range")
	}
	return t.indexes[asked.Index], nil
}

func (s *Server) lookupJob(t *Served, asked *api.Lookup) (*Job, error) {
	x, err := t.indexOf(asked)
	if err != nil {
		return nil, err
	}
	l := pir.Layout{Size: x.size(), Choice: asked.Choice}
	if err := l.Validate(); err != nil {
		return nil, fault.New(fault.ErrDamaged, "the lookup is refused: %w", err)
	}
	j := &Job{Keys: pir.Keys(t.Schema.Engine), Exchange: api.ExchangeOfLookup(l), engine: t.Engine, divided: dividedLookup{s, t, x, l}}
	if x.Oblivious == nil { // else its keys are counted as they are evaluated
		j.units = asked.Keys
	}
	j.seconds = l.Seconds(l.Grid == x.standard.Grid)
	j.waiting, j.running = lookup.Memory(l, s.options.Threads)
	j.answer = func(ctx context.Context, set *keyset.Set, query []he.Seeded, done func(float64)) ([]rounded.Ciphertext, error) {
		matrix, err := s.matrix(t, x, l)
		if err != nil {
			return nil, err
		}
		job := lookup.Job{Matrix: matrix, Keys: set.Match, Threads: s.options.Threads, Done: func(share float64) { done(share * j.seconds) }}
		return job.Answer(ctx, query)
	}
	return j, nil
}

// Evaluate reads blinded keys for an oblivious index, and returns their evaluations.
// Each lets the client open the rows of one key, and counts against its quota.
func (s *Server) Evaluate(ctx context.Context, in io.Reader) (reply []byte, err error) {
	err = s.handleQuery(ctx, in, func(r *request, header *api.QueryHeader, body *wire.Reader) error {
		t, err := s.tableOf(header)
		if err != nil {
			return err
		}
		x, err := t.indexOf(header.Lookup)
		if err != nil {
			return err
		}
		if x.keyring == nil {
			return fault.New(fault.ErrDamaged, "the lookup is refused: its index takes no blinded keys")
		}
		blinded := make([]byte, header.Lookup.Keys*oblivious.ElementBytes)
		if err := body.Bytes(blinded); err != nil {
			return err
		}
		if _, err := body.Close(); err != nil {
			return err
		}
		const elementMemory = 1 << 10 // for each key: several points, and their encodings
		if err := r.Run(ctx, r.headerBytes+int64(header.Lookup.Keys)*elementMemory); err != nil {
			return err
		}
		if err := s.Charge(ctx, header.Lookup.Keys); err != nil {
			return err
		}
		reply, err = x.keyring.Evaluate(blinded)
		return fault.As(fault.ErrDamaged, err)
	})
	return reply, err
}
