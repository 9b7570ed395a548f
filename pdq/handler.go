package pdq

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/admit"
)

// ServeHTTP serves the routes of docs/wire.md, with /healthz and /metrics. It
// sets its own deadlines on bodies; those on headers and idle connections are
// the [net/http.Server]'s to set.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler().ServeHTTP(w, r) }

func (s *Server) newHandler() http.Handler {
	o := &s.options
	return api.NewHandler(api.Backend{
		Tables: s.names,
		Schema: func(table string) (plain, gzipped []byte, err error) {
			t, err := s.offerOf(table)
			if err != nil {
				return nil, nil, err
			}
			return t.published, t.gzipped(), nil
		},
		PutKeys: s.putKeys,
		Check:   s.check,
		Answer: func(ctx context.Context, frame io.Reader, send func([]byte, time.Duration)) error {
			return s.answer(ctx, frame, func(float64) {}, func(r reply) { send(r.message, r.took) })
		},
	}, api.Options{
		Token: o.Token, Public: o.Public, MaxBody: s.pool.Bytes(), Stall: 10 * time.Second, Logger: o.Logger,
		Metrics: admit.Metrics(s.pool, s.cache.Used),
	})
}
