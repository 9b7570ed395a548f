package proxy_test

import (
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/proxy"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
	"github.com/gopdq/gopdq/pdq"
)

const (
	exact  = "12345678901234567890.01"
	quoted = `O'Brien \ $1; --`
)

var born = time.Date(1990, time.May, 17, 0, 0, 0, 0, time.UTC)

// rig is a server with a proxy in front of it.
type rig struct {
	t        *testing.T
	server   *pdq.Server
	url      string
	requests atomic.Int32
	// While holding is set, a query is not answered. held hears when it comes, and when it is dropped.
	holding atomic.Bool
	held    chan struct{}
}

func newRig(t *testing.T) *rig {
	tiny.Rings(t)
	table, err := pdq.NewTable("people", []string{"id", "name", "born", "balance", "member"}, [][]any{
		{1, "Smith", born, pdq.Decimal(exact), true}, {2, quoted, nil, -7, false}, {int64(1<<53 + 1), "", born, nil, nil}, {4, "a\x00b", nil, 0.5, nil},
	})
	require.NoError(t, err)
	r := &rig{t: t, held: make(chan struct{}, 2)}
	r.server, err = pdq.NewServer(pdq.ServerOptions{}, table)
	require.NoError(t, err)
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	client, err := pdq.Connect(server.URL, pdq.ClientOptions{})
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p, ended := proxy.New(client, pdq.Query{}), make(chan error)
	go func() { ended <- p.Serve(t.Context(), listener) }()
	t.Cleanup(func() { assert.NoError(t, <-ended) })
	r.url = p.URL(listener.Addr())
	return r
}

func (r *rig) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	r.requests.Add(1)
	if request.URL.Path != api.QueryPath || !r.holding.Load() {
		r.server.ServeHTTP(w, request)
		return
	}
	r.server.ServeHTTP(httptest.NewRecorder(), request)
	r.held <- struct{}{}
	<-request.Context().Done()
	r.held <- struct{}{}
}

// connect takes further parameters of the URL.
func (r *rig) connect(parameters string) *pgx.Conn {
	conn, err := pgx.Connect(r.t.Context(), r.url+parameters)
	require.NoError(r.t, err)
	r.t.Cleanup(func() { _ = conn.Close(r.t.Context()) })
	return conn
}

// column returns the first column of a result.
func column[T any](t *testing.T, conn *pgx.Conn, query string, args ...any) []T {
	t.Helper()
	rows, _ := conn.Query(t.Context(), query, args...) // the rows carry the error
	cells, err := pgx.CollectRows(rows, pgx.RowTo[T])
	require.NoError(t, err, query)
	return cells
}

func exec(t *testing.T, conn *pgx.Conn, statements string) {
	t.Helper()
	_, err := conn.Exec(t.Context(), statements)
	require.NoError(t, err, statements)
}

func refusal(t *testing.T, err error) *pgconn.PgError {
	t.Helper()
	var e *pgconn.PgError
	require.ErrorAs(t, err, &e)
	return e
}

func failure(t *testing.T, conn *pgx.Conn, query string, args ...any) *pgconn.PgError {
	t.Helper()
	_, err := conn.Exec(t.Context(), query, args...)
	return refusal(t, err)
}
