package server

import (
	"cmp"
	"context"
	"crypto/rand"
	"io"
	"net/http"
	"time"

	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/admit"
	"github.com/gopdq/gopdq/internal/server/handler"
	"github.com/gopdq/gopdq/internal/server/pieces"
)

// ServeHTTP serves the routes of docs/wire.md.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler().ServeHTTP(w, r) }

func (s *Server) newHandler() http.Handler {
	o := &s.options
	return handler.New(handler.Backend{
		Tables: s.Catalog,
		Schema: func(table string) (plain, gzipped []byte, err error) {
			t, err := s.Find(table)
			if err != nil {
				return nil, nil, err
			}
			return t.Published, t.gzipped(), nil
		},
		Blob:     s.blob,
		Evaluate: s.Evaluate,
		Outline: func(ctx context.Context, frame io.Reader) (plain, gzipped []byte, err error) {
			v, err := s.outline(ctx, frame)
			if err != nil {
				return nil, nil, err
			}
			return v.published, v.gzipped(), nil
		},
		PutKeys: s.PutKeys,
		Check:   s.Check,
		Answer: func(ctx context.Context, frame io.Reader, send func([]byte, time.Duration)) error {
			return s.Answer(ctx, frame, func(float64) {}, func(r api.Reply) { send(r.Message, r.Took) })
		},
		Pieces:  cmp.Or[pieces.Store](o.Pieces, pieces.NewMemory(s.Pool.Bytes()/4)),
		Reserve: s.reserve,
		Fresh:   o.Fresh,
		Health:  o.Health,
	}, handler.Options{
		Tokens: &s.tokens, Public: o.Public, Origins: o.AllowOrigins, MaxBody: s.Pool.Bytes(), Stall: 10 * time.Second, Logger: o.Logger,
		Identity: cmp.Or(o.Identity, rand.Text()), Metrics: append(admit.Metrics(s.Pool, s.Cache.Used), o.Metrics...),
	})
}

// reserve admits a request that needs only some memory.
func (s *Server) reserve(ctx context.Context, bytes int64) (release func(), err error) {
	ticket, err := s.Pool.Enter()
	if err != nil {
		return nil, err
	}
	if err := ticket.Hold(ctx, bytes); err != nil {
		ticket.Leave()
		return nil, err
	}
	return ticket.Leave, nil
}
