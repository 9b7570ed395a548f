// Package handler is the server's end of the HTTP interface. It carries frames
// without looking into them.
package handler

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/access"
	"github.com/gopdq/gopdq/internal/server/pieces"
)

// Backend does the work behind the routes.
type Backend struct {
	Tables func() schema.Catalog
	// Schema returns a table's JSON, and the same as Gzip makes it.
	Schema func(table string) (plain, gzipped []byte, err error)
	// Blob shows send the same of what a schema names by its digest. gzipped may be nil.
	Blob     func(ctx context.Context, digest string, send func(plain, gzipped []byte)) error
	PutKeys  func(ctx context.Context, frame io.Reader) error
	Check    func(ctx context.Context, frame io.Reader) error
	Evaluate func(ctx context.Context, frame io.Reader) ([]byte, error)
	// Outline is Schema for the view of a query.
	Outline func(ctx context.Context, frame io.Reader) (plain, gzipped []byte, err error)
	// Answer calls send unless it fails. The answer's memory is accounted for
	// until send returns.
	Answer func(ctx context.Context, frame io.Reader, send func(answer []byte, took time.Duration)) error

	// Pieces holds frames until they are whole, and Reserve claims the memory of a
	// piece on its way there.
	Pieces  pieces.Store
	Reserve func(ctx context.Context, bytes int64) (release func(), err error)

	// Fresh, if not nil, brings the tables up to date before each request about them.
	Fresh func(ctx context.Context) error
	// Health, if not nil, reports on what the server depends on.
	Health func(ctx context.Context) (report string, ok bool)
}

// Options configure a handler.
type Options struct {
	Tokens *access.Tokens
	// Public turns off the guard that a server without Tokens has against browsers.
	Public  bool
	Origins Origins
	MaxBody int64
	// Stall is how long a sender or reader may fall behind the least rate.
	Stall time.Duration
	// Beat is the longest silence towards a client that takes late replies. The
	// default is 15 seconds, well within any proxy's patience.
	Beat time.Duration
	// Identity is the value of api.IdentityHeader.
	Identity string
	Logger   *slog.Logger
	Metrics  []prometheus.Collector
}

type handler struct {
	Backend
	Options
	metrics *metrics
}

// New returns the server's end.
func New(b Backend, o Options) http.Handler {
	h := &handler{b, o, newMetrics(o.Metrics)}
	page := promhttp.HandlerFor(h.metrics.registry, promhttp.HandlerOpts{DisableCompression: true})
	mux := http.NewServeMux()
	for _, r := range []struct {
		pattern, name string
		serve         func(*exchange) error
	}{
		{"GET " + api.TablesPath, "tables", h.tables},
		{"GET " + api.TablesPath + "/{table}", "schema", h.schema},
		{"GET " + api.BlobsPath + "/{digest}", "blob", h.blob},
		{"POST " + api.KeysPath, "keys", accepting(h.PutKeys)},
		{"POST " + api.EvaluatePath, "evaluate", h.evaluate},
		{"POST " + api.ViewPath, "view", h.outline},
		{"POST " + api.CheckPath, "check", accepting(h.Check)},
		{"POST " + api.QueryPath, "query", h.query},
		{"POST " + api.PiecesPath + "/{upload}/{number}", "piece", h.piece},
		{"GET /healthz", "health", h.health},
		{"GET /metrics", "metrics", func(x *exchange) error { page.ServeHTTP(x.writer, x.request); return nil }},
		{"/", "other", func(*exchange) error { return api.ErrNoRoute }},
	} {
		mux.Handle(r.pattern, h.route(r.name, r.serve))
	}
	return o.Origins.share(mux)
}

// route wraps a route in what all share. The log gets nothing that a client
// wrote: no path, no header, and no reason for a refusal, which may quote it.
func (h *handler) route(name string, serve func(*exchange) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		x := h.newExchange(w, r)
		w.Header().Set(api.IdentityHeader, h.Identity)
		attrs := []any{"route", name, "client", r.RemoteAddr}
		var caller string
		var err error
		if name != "health" {
			caller, err = h.authorize(r)
		}
		if caller != "" {
			x.request, attrs = r.WithContext(access.WithCaller(r.Context(), caller)), append(attrs, "token", caller)
		}
		if err == nil {
			if err = h.guarded(x, serve); err != nil {
				x.paced.drain()
			}
		}
		outcome, level := "ok", slog.LevelDebug
		if err != nil {
			refusal := x.refuse(err)
			outcome, level = refusal.Code, slog.LevelInfo
			if refusal.Kind == nil {
				level, attrs = slog.LevelError, append(attrs, "error", err)
			}
		} else if r.Method == http.MethodPost && name != "piece" {
			level = slog.LevelInfo
		}
		x.paced.abandon()
		took := time.Since(start)
		h.metrics.observe(name, outcome, took, x.paced.read, x.sent)
		h.Logger.Log(r.Context(), level, "request",
			append(attrs, "outcome", outcome, "in", x.paced.read+x.pieced, "out", x.sent, "took", took.Round(time.Millisecond))...)
	}
}

func (h *handler) guarded(x *exchange, serve func(*exchange) error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	if x.request.ContentLength > h.MaxBody {
		return errTooLong
	}
	if x.request.Method == http.MethodPost {
		x.keepAlive(cmp.Or(h.Beat, 15*time.Second))
		defer x.stopBeats()
	}
	if path := x.request.URL.Path; h.Fresh != nil && strings.HasPrefix(path, "/v1/") && !strings.HasPrefix(path, api.PiecesPath) {
		if err := h.Fresh(x.request.Context()); err != nil {
			return err
		}
	}
	return h.assembled(x, serve)
}

func (h *handler) health(x *exchange) error {
	status, report, ok := http.StatusOK, "ok\n", true
	if h.Health != nil {
		report, ok = h.Health(x.request.Context())
	}
	if !ok {
		status = http.StatusServiceUnavailable
	}
	x.send(status, "text/plain", []byte(report))
	return nil
}

func (h *handler) tables(x *exchange) error {
	list, err := json.Marshal(h.Tables())
	if err != nil {
		return err
	}
	x.send(http.StatusOK, api.JSONType, list)
	return nil
}

func (h *handler) schema(x *exchange) error {
	body, gzipped, err := h.Schema(x.request.PathValue("table"))
	if err != nil {
		return err
	}
	x.sendEither(api.JSONType, body, gzipped)
	return nil
}

func (h *handler) blob(x *exchange) error {
	return h.Blob(x.request.Context(), x.request.PathValue("digest"), func(body, gzipped []byte) { x.sendEither(api.FrameType, body, gzipped) })
}

// sendEither sends the gzipped body, if there is one and the client takes it.
func (x *exchange) sendEither(contentType string, body, gzipped []byte) {
	x.Header().Add("Vary", "Accept-Encoding")
	for coding := range strings.SplitSeq(x.request.Header.Get("Accept-Encoding"), ",") {
		if strings.TrimSpace(coding) == "gzip" && gzipped != nil {
			x.Header().Set("Content-Encoding", "gzip")
			body = gzipped
		}
	}
	x.send(http.StatusOK, contentType, body)
}

// Gzip compresses a schema, once for all its requests.
func Gzip(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data) // a buffer takes everything
	_ = w.Close()
	return out.Bytes()
}

// accepting is a route that takes a frame and has nothing to say of a good one.
func accepting(take func(context.Context, io.Reader) error) func(*exchange) error {
	return func(x *exchange) error {
		if err := take(x.request.Context(), x.body); err != nil {
			return err
		}
		x.send(http.StatusNoContent, "", nil)
		return nil
	}
}

func (h *handler) evaluate(x *exchange) error {
	reply, err := h.Evaluate(x.request.Context(), x.body)
	if err == nil {
		x.send(http.StatusOK, api.FrameType, reply)
	}
	return err
}

func (h *handler) outline(x *exchange) error {
	body, gzipped, err := h.Outline(x.request.Context(), x.body)
	if err == nil {
		x.sendEither(api.JSONType, body, gzipped)
	}
	return err
}

func (h *handler) query(x *exchange) error {
	return h.Answer(x.request.Context(), x.body, func(answer []byte, took time.Duration) {
		h.metrics.answers.Observe(took.Seconds())
		x.Header().Set("Server-Timing", fmt.Sprintf("answer;dur=%.3f", took.Seconds()*1000))
		x.send(http.StatusOK, api.FrameType, answer)
	})
}
