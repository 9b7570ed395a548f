package pdq

import (
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/server/admit"
)

// tableOf returns the table for which a query was made, if its shape is allowed there.
func (s *Server) tableOf(header *queryHeader) (*served, error) {
	t, err := s.find(header.Table)
	if err != nil {
		return nil, err
	}
	if header.Schema != t.digest || header.Engine != t.schema.Engine {
		return nil, fault.New(fault.ErrStale, "the query was made for another version of %s", t.schema.Name)
	}
	return t, header.Shape.Validate(t.schema)
}

// judge plans a query and holds it to the limits. The job has no keys yet.
func (s *Server) judge(header *queryHeader) (*job, error) {
	t, err := s.tableOf(header)
	if err != nil {
		return nil, err
	}
	p, err := plan.Build(t.schema, &header.Shape, header.Choice, s.options.rig.shrink)
	if err != nil {
		return nil, fault.New(ErrDamaged, "the query's parameters are refused: %w", err)
	}
	if limit := s.options.MaxWork; s.options.Memory >= 0 && p.Seconds > limit.Seconds() {
		return nil, fault.New(ErrTooCostly, "the query is about %s of work, and the server allows %s\n"+
			"hint: use fewer conditions, columns or --max-rows, or have the server's --max-work raised",
			time.Duration(p.Seconds*float64(time.Second)).Round(time.Millisecond), limit)
	}
	held, loading := admit.KeyBytes(p.Keys)
	if err := s.pool.Fits(max(loading, held+admit.QueryBytes(p)+p.Bytes)); err != nil {
		return nil, err
	}
	return &job{table: t, plan: p, cache: s.cache, threads: s.options.Threads}, nil
}

// accept checks a query's header, and returns the job that it describes.
func (s *Server) accept(header *queryHeader) (*job, error) {
	j, err := s.judge(header)
	if err != nil {
		return nil, err
	}
	var ok bool
	if j.keys, ok = s.pool.Find(header.Keys); !ok {
		return nil, fault.ErrUnknownKeys
	}
	if j.keys.Spec.Digest() != j.plan.Keys.Digest() {
		return nil, fault.New(ErrDamaged, "the query names keys that are for other parameters")
	}
	return j, nil
}
