// Package handler is the server's end of the HTTP interface. It carries frames
// without looking into them.
package handler

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/access"
)

// Backend does the work behind the routes.
type Backend struct {
	Tables func() schema.Catalog
	// Schema returns a table's JSON, and the same as Gzip makes it.
	Schema func(table string) (plain, gzipped []byte, err error)
	// Blob is the same for what a schema names by its digest. gzipped may be nil.
	Blob     func(digest string) (plain, gzipped []byte, err error)
	PutKeys  func(ctx context.Context, frame io.Reader) error
	Check    func(ctx context.Context, frame io.Reader) error
	Evaluate func(ctx context.Context, frame io.Reader) ([]byte, error)
	// Answer calls send unless it fails. The answer's memory is accounted for
	// until send returns.
	Answer func(ctx context.Context, frame io.Reader, send func(answer []byte, took time.Duration)) error
}

// Options configure a handler.
type Options struct {
	Tokens *access.Tokens
	// Public turns off the guard that a server without Tokens has against browsers.
	Public  bool
	Origins Origins
	MaxBody int64
	// Stall is how long a sender or reader may fall behind the least rate.
	Stall   time.Duration
	Logger  *slog.Logger
	Metrics []prometheus.Collector
}

type handler struct {
	Backend
	Options
	metrics *metrics
}

// exchange is one request with its response.
type exchange struct {
	http.ResponseWriter
	request *http.Request
	body    *pacedBody
	sent    int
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
		{"POST " + api.CheckPath, "check", accepting(h.Check)},
		{"POST " + api.QueryPath, "query", h.query},
		{"GET /healthz", "health", func(x *exchange) error { x.send(http.StatusOK, "text/plain", []byte("ok\n")); return nil }},
		{"GET /metrics", "metrics", func(x *exchange) error { page.ServeHTTP(x.ResponseWriter, x.request); return nil }},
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
		x := &exchange{ResponseWriter: w, request: r, body: newPacedBody(w, r, h.MaxBody, h.Stall)}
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
				x.body.drain()
			}
		}
		outcome, level := "ok", slog.LevelDebug
		if err != nil {
			refusal := x.refuse(err)
			outcome, level = refusal.Code, slog.LevelInfo
			if refusal.Kind == nil {
				level, attrs = slog.LevelError, append(attrs, "error", err)
			}
		} else if r.Method == http.MethodPost {
			level = slog.LevelInfo
		}
		x.body.abandon()
		took := time.Since(start)
		h.metrics.observe(name, outcome, took, x.body.read, x.sent)
		h.Logger.Log(r.Context(), level, "request",
			append(attrs, "outcome", outcome, "in", x.body.read, "out", x.sent, "took", took.Round(time.Millisecond))...)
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
	return serve(x)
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
	body, gzipped, err := h.Blob(x.request.PathValue("digest"))
	if err != nil {
		return err
	}
	x.sendEither(api.FrameType, body, gzipped)
	return nil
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
		x.WriteHeader(http.StatusNoContent)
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

func (h *handler) query(x *exchange) error {
	return h.Answer(x.request.Context(), x.body, func(answer []byte, took time.Duration) {
		h.metrics.answers.Observe(took.Seconds())
		x.Header().Set("Server-Timing", fmt.Sprintf("answer;dur=%.3f", took.Seconds()*1000))
		x.send(http.StatusOK, api.FrameType, answer)
	})
}

// send writes the response. If that fails, nobody is left to tell.
func (x *exchange) send(status int, contentType string, body []byte) {
	x.Header().Set("Content-Type", contentType)
	x.Header().Set("Content-Length", strconv.Itoa(len(body)))
	x.Header().Set("Cache-Control", "no-store")
	x.Header().Set("X-Content-Type-Options", "nosniff")
	x.body.abandon()
	x.WriteHeader(status)
	x.sent = writePaced(x.ResponseWriter, body, x.body.stall)
}

func (x *exchange) refuse(err error) api.Refusal {
	r, message := api.RefusalOf(err), err.Error()
	switch r.Status {
	case http.StatusInternalServerError:
		message = "the server failed\nhint: its log has the cause"
	case http.StatusTooManyRequests:
		x.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		x.Header().Set("WWW-Authenticate", "Bearer")
	}
	if told, ok := errors.AsType[*api.WaitError](err); ok {
		x.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(told.Wait.Seconds()))))
	}
	body, _ := json.Marshal(api.Problem{Code: r.Code, Message: message}) // two strings, which cannot fail
	x.send(r.Status, api.JSONType, body)
	return r
}
