package server

import (
	"bufio"
	"context"
	"io"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server/admit"
	"github.com/gopdq/gopdq/internal/server/keyset"
)

// request is a frame on its way in. Each step claims memory before it takes any.
type request struct {
	*admit.Ticket[*keyset.Set]
	in          *bufio.Reader
	headerBytes int64
}

// handle admits a request, as far as its header.
func (s *Server) handle(ctx context.Context, in io.Reader, work func(*request) error) (err error) {
	r := &request{in: bufio.NewReader(in)}
	r.headerBytes = wire.HeaderMemory(r.in)
	if r.Ticket, err = s.Pool.Enter(); err != nil {
		return err
	}
	defer r.Leave()
	if err := r.Hold(ctx, r.headerBytes); err != nil {
		return err
	}
	return work(r)
}

// handleQuery is handle for a query's frame, whose header it reads.
func (s *Server) handleQuery(ctx context.Context, in io.Reader, work func(*request, *api.QueryHeader, *wire.Reader) error) error {
	return s.handle(ctx, in, func(r *request) error {
		var header api.QueryHeader
		body, err := wire.NewReader(r.in, wire.Query, &header)
		if err != nil {
			return err
		}
		return work(r, &header, body)
	})
}

// claim holds memory besides that of the header.
func (r *request) claim(ctx context.Context) circuit.Claim {
	return func(bytes int64) error { return r.Hold(ctx, r.headerBytes+bytes) }
}

// Check judges a query without ciphertexts, so that a client makes no keys in vain.
func (s *Server) Check(ctx context.Context, in io.Reader) error {
	return s.handleQuery(ctx, in, func(r *request, header *api.QueryHeader, body *wire.Reader) error {
		if _, err := body.Close(); err != nil {
			return err
		}
		j, err := s.Judge(ctx, header, r.claim(ctx))
		if err != nil {
			return err
		}
		return s.options.Quota.Check(ctx, j.units)
	})
}

// Answer reads a query and, unless it fails, calls send. progress hears of each
// share of the work.
func (s *Server) Answer(ctx context.Context, in io.Reader, progress func(share float64), send func(api.Reply)) error {
	return s.handleQuery(ctx, in, func(r *request, header *api.QueryHeader, body *wire.Reader) error {
		start := time.Now()
		t, err := s.tableOf(header)
		if err != nil {
			return err
		}
		j, set, err := s.accept(ctx, r, t, header)
		if err != nil {
			return err
		}
		planning := time.Since(start)
		if err := r.claim(ctx)(j.waiting); err != nil {
			return err
		}
		query, digest, err := j.Exchange.ReadQuery(body)
		if err != nil {
			return err
		}
		if err := r.Run(ctx, r.headerBytes+j.waiting+j.running); err != nil {
			return err
		}
		start = time.Now()
		if err := s.Charge(ctx, j.units); err != nil { // last, so that a query that is turned away costs nothing
			return err
		}
		answer, err := j.answer(ctx, set, query, func(seconds float64) { progress(seconds / j.seconds) })
		if err != nil {
			s.refund(ctx, err, j.units, start)
			return err
		}
		message, err := j.Exchange.WriteAnswer(api.AnswerHeader{Engine: header.Engine, Kernel: j.engine.Kernel(), Query: digest}, answer)
		if err != nil {
			return err
		}
		reply := api.Reply{Message: message, Took: planning + time.Since(start)}
		if err := r.Hold(ctx, int64(len(message))); err != nil { // a slow reader keeps no turn
			return err
		}
		send(reply)
		return nil
	})
}

// accept returns a query's job, and its keys, which stay until the request ends.
func (s *Server) accept(ctx context.Context, r *request, t *Served, header *api.QueryHeader) (*Job, *keyset.Set, error) {
	pinned, err := s.pinKeys(ctx, r, header.Keys) // first, or the memory for planning might evict them
	if err != nil {
		return nil, nil, err
	}
	j, err := s.judge(ctx, t, header, r.claim(ctx))
	if err != nil {
		return nil, nil, err
	}
	set, held := s.Pool.Find(header.Keys)
	if !pinned || !held {
		return nil, nil, fault.ErrUnknownKeys
	}
	if !set.Spec.Covers(j.Keys) {
		return nil, nil, fault.New(fault.ErrDamaged, "the query names keys that are for other parameters")
	}
	return j, set, s.options.Quota.Check(ctx, j.units)
}
