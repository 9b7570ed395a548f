package server

import (
	"context"
	"errors"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/scan"
)

// Job is a query whose header has been accepted.
type Job struct {
	// Keys are those that it needs, and Exchange the form of its ciphertexts.
	Keys     *keys.Spec
	Exchange api.Exchange

	engine he.Engine
	// units is what it costs of a token's quota.
	units int
	// seconds estimates its work. It holds waiting bytes from now on, and running
	// bytes more while it computes.
	seconds          float64
	waiting, running int64
	// answer computes. done hears of finished work, in estimated seconds.
	answer func(ctx context.Context, set *keyset.Set, query []he.Seeded, done func(seconds float64)) ([]rounded.Ciphertext, error)
}

// tableOf returns the table for which a request was made.
func (s *Server) tableOf(header *api.QueryHeader) (*Served, error) {
	t, err := s.Find(header.Table)
	if err == nil && (header.Schema != t.Digest || header.Engine != t.Schema.Engine) {
		return nil, fault.New(fault.ErrStale, "the query was made for another version of %s", t.Schema.Name)
	}
	if err == nil && t.log != nil && len(t.log().Pieces) > 0 && !header.Merges {
		return nil, fault.New(fault.ErrQuery, "%s has appended rows, which this client would leave out\nhint: upgrade the client", t.Schema.Name)
	}
	return t, err
}

// Judge plans a query and holds it to the limits, from its header alone.
func (s *Server) Judge(header *api.QueryHeader, claim circuit.Claim) (*Job, error) {
	t, err := s.tableOf(header)
	if err != nil {
		return nil, err
	}
	var j *Job
	if header.Lookup != nil {
		j, err = s.lookupJob(t, header.Lookup)
	} else {
		j, err = s.scanJob(t, header, claim)
	}
	if err != nil {
		return nil, err
	}
	if limit := s.options.MaxWork; s.options.limited() && j.seconds > limit.Seconds() {
		return nil, fault.New(fault.ErrTooCostly, "the query is about %s of work, and the server allows %s\n"+
			"hint: use fewer conditions, columns or --max-rows, or have the server's --max-work raised",
			time.Duration(j.seconds*float64(time.Second)).Round(time.Millisecond), limit)
	}
	held, loading := j.Keys.Memory()
	return j, s.Pool.Fits(max(loading, held+j.waiting+j.running))
}

func (s *Server) scanJob(t *Served, header *api.QueryHeader, claim circuit.Claim) (*Job, error) {
	if err := header.Shape.Validate(t.Schema); err != nil {
		return nil, err
	}
	var denied error // by the claim, which is no fault of the query
	p, err := plan.Build(t.Schema, &header.Shape, header.Choice, func(bytes int64) error {
		if claim != nil {
			denied = claim(bytes)
		}
		return denied
	})
	switch {
	case denied != nil:
		return nil, denied
	case errors.Is(err, fault.ErrQuery):
		return nil, err
	case err != nil:
		return nil, fault.New(fault.ErrDamaged, "the query's parameters are refused: %w", err)
	}
	return &Job{
		Keys: p.Keys, Exchange: api.ExchangeOf(p), engine: t.Engine, units: 1, seconds: p.Seconds, waiting: p.Held(), running: p.Bytes,
		answer: func(ctx context.Context, set *keyset.Set, query []he.Seeded, done func(float64)) ([]rounded.Ciphertext, error) {
			j := scan.Job{Table: t.Scan, Plan: p, Engine: t.Engine, Keys: set, Cache: s.Cache, Scope: t.Digest, Threads: s.options.Threads, Done: done}
			return j.Answer(ctx, query)
		},
	}, nil
}
