package server

import (
	"context"
	"errors"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/view"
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
	// divided is the same work, in shards.
	divided divided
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
func (s *Server) Judge(ctx context.Context, header *api.QueryHeader, claim circuit.Claim) (*Job, error) {
	t, err := s.tableOf(header)
	if err != nil {
		return nil, err
	}
	return s.judge(ctx, t, header, claim)
}

func (s *Server) judge(ctx context.Context, t *Served, header *api.QueryHeader, claim circuit.Claim) (j *Job, err error) {
	if header.Lookup != nil {
		j, err = s.lookupJob(t, header.Lookup)
	} else {
		j, err = s.scanJob(ctx, t, header, claim)
	}
	if err != nil {
		return nil, err
	}
	t.divide(header, j)
	return j, s.limits().Check(j.seconds, j.Keys.Peak(j.waiting+j.running))
}

// scanned is what a scan reads: a table or a view of one.
type scanned struct {
	schema *schema.Schema
	// scope names its plaintexts in the cache.
	scope string
	// open returns its rows, which take that many bytes more.
	open  func() scan.Table
	bytes int64
	view  *view.View // or nil
}

func (s *Server) scanned(ctx context.Context, t *Served, header *api.QueryHeader, claim circuit.Claim) (none scanned, err error) {
	q := &header.Shape
	if q.View == nil {
		return scanned{t.Schema, t.Digest, func() scan.Table { return t.Scan }, 0, nil}, q.Validate(t.Schema)
	}
	v, err := s.view(ctx, t, q.View, claim)
	switch {
	case err != nil:
		return none, err
	case v.digest != header.Outline || v.Outline.Crowded:
		return none, fault.New(fault.ErrStale, "the query was made for another outline of its view")
	case v.Outline.Bins.Labels > 0 && !q.Aggregate():
		return none, fault.New(fault.ErrQuery, "the groups of a two-sided table give only totals")
	}
	if err := q.Validate(v.Schema); err != nil {
		return none, err
	}
	read := append([]int{}, q.Reads()...)
	return scanned{v.Schema, v.scope, func() scan.Table { return scan.NewViewed(v.View, read) }, v.bytes() + v.Bytes(read), v.View}, nil
}

func (s *Server) scanJob(ctx context.Context, t *Served, header *api.QueryHeader, claim circuit.Claim) (*Job, error) {
	rows, err := s.scanned(ctx, t, header, claim)
	if err != nil {
		return nil, err
	}
	var denied error // by the claim, which is no fault of the query
	p, err := plan.Build(rows.schema, &header.Shape, header.Choice, func(bytes int64) error {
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
		Keys: p.Keys, Exchange: api.ExchangeOf(p), engine: t.Engine, units: 1, seconds: p.Seconds, waiting: p.Held(), running: p.Bytes + rows.bytes,
		answer: func(ctx context.Context, set *keyset.Set, query []he.Seeded, done func(float64)) ([]rounded.Ciphertext, error) {
			j := scan.Job{Table: rows.open(), Plan: p, Engine: t.Engine, Keys: set, Cache: s.Cache, Scope: rows.scope, Threads: s.options.Threads, Done: done}
			return j.Answer(ctx, query)
		},
		divided: dividedScan{s, t, rows, p},
	}, nil
}
