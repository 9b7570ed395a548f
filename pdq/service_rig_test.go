package pdq

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
)

// serviceTable has distinct names, and says in every row which version it is.
func serviceTable(t testing.TB, version int) *Table {
	rows := make([][]any, 200)
	for i := range rows {
		rows[i] = []any{i, serviceName(i), fmt.Sprintf("secret-%d-of-version-%d", i, version), 770000000 + 1009*i}
	}
	return newTable(t, []string{"id", "name", "note", "account"}, rows)
}

func serviceName(row int) string { return fmt.Sprintf("Quillfeather%03d", row) }

func serviceQuery(row int) Query {
	return Query{SQL: "SELECT id, note WHERE name = ?", Args: []any{serviceName(row)}, MaxRows: 4}
}

func serviceRows(row, version int) [][]any {
	return [][]any{{int64(row), fmt.Sprintf("secret-%d-of-version-%d", row, version)}}
}

func serviceServer(t testing.TB, o ServerOptions, tables ...*Table) *Server {
	t.Helper()
	if tables == nil {
		tables = []*Table{serviceTable(t, 0)}
	}
	server, err := NewServer(o, tables...)
	require.NoError(t, err)
	return server
}

func httpServe(t testing.TB, handler http.Handler) (url string) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func httpClient(t testing.TB, url string, o ClientOptions) *Client {
	t.Helper()
	client, err := Connect(url, o)
	require.NoError(t, err)
	return client
}

// serviceAsk runs serviceQuery, checks its rows, and returns its Stats.
func serviceAsk(t testing.TB, client *Client, row, version int) Stats {
	t.Helper()
	result, err := client.Query(t.Context(), serviceQuery(row))
	require.NoError(t, err)
	require.Equal(t, serviceRows(row, version), result.Rows)
	return result.Stats
}

// httpTap stands between the parties, and records what passes.
type httpTap struct {
	next http.Handler
	// before and after, if not nil, see each request and may replace its response's body.
	before func(path string)
	after  func(path string, body []byte) []byte

	mu    sync.Mutex
	trips []httpTrip
}

type httpTrip struct {
	path, headers     string
	status            int
	request, response []byte
}

func (tap *httpTap) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	sent, _ := io.ReadAll(r.Body)
	if tap.before != nil {
		tap.before(r.URL.Path)
	}
	r.Body = io.NopCloser(bytes.NewReader(sent))
	r.Header.Del("Accept-Encoding")
	got := httptest.NewRecorder()
	tap.next.ServeHTTP(got, r)
	body := got.Body.Bytes()
	if tap.after != nil {
		body = tap.after(r.URL.Path, body)
	}
	tap.mu.Lock()
	tap.trips = append(tap.trips, httpTrip{r.URL.Path, fmt.Sprint(r.URL, r.Header, got.Header()), got.Code, sent, body})
	tap.mu.Unlock()
	for _, name := range []string{"Retry-After", "Server-Timing"} {
		w.Header()[name] = got.Header()[name]
	}
	w.WriteHeader(got.Code)
	_, _ = w.Write(body)
}

// to returns the trips to one path, or all for "".
func (tap *httpTap) to(path string) (trips []httpTrip) {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	for _, trip := range tap.trips {
		if path == "" || trip.path == path {
			trips = append(trips, trip)
		}
	}
	return trips
}

// serviceGate is the cleartext engine with a gate in the middle of every answer.
type serviceGate struct {
	he.Engine
	name          string
	reached, open chan struct{}
}

func newServiceGate(t testing.TB) *serviceGate {
	g := &serviceGate{cleartext.Engine{}, t.Name(), make(chan struct{}, 1000), make(chan struct{})}
	he.Register(g)
	return g
}

func (g *serviceGate) Name() string { return g.name }

func (g *serviceGate) NewRing(p he.Params) (he.Ring, error) {
	ring, err := g.Engine.NewRing(p)
	return serviceGateRing{ring, g}, err
}

type serviceGateRing struct {
	he.Ring
	gate *serviceGate
}

func (r serviceGateRing) NewEvaluator(keys []he.Key) (he.Evaluator, error) {
	e, err := r.Ring.NewEvaluator(keys)
	return serviceGateEvaluator{e, r.gate}, err
}

type serviceGateEvaluator struct {
	he.Evaluator
	gate *serviceGate
}

func (e serviceGateEvaluator) SwitchRing(ct he.Ciphertext, small he.Ring, parts int) ([]he.Ciphertext, error) {
	return e.Evaluator.SwitchRing(ct, small.(serviceGateRing).Ring, parts)
}

func (e serviceGateEvaluator) MaskedProduct(ctx context.Context, p he.Product, threads int) error {
	e.gate.reached <- struct{}{}
	select {
	case <-e.gate.open:
		return e.Evaluator.MaskedProduct(ctx, p, threads)
	case <-ctx.Done():
		return ctx.Err()
	}
}
