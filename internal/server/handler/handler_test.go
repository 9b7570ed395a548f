package handler

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/remote"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/access"
	"github.com/gopdq/gopdq/internal/server/pieces"
)

const stall = 200 * time.Millisecond

// serve starts a server that echoes queries, and whose uploads end as put says.
func serve(t *testing.T, o Options, put func(frame io.Reader) error) *httptest.Server {
	o.MaxBody, o.Stall, o.Logger = cmp.Or(o.MaxBody, 1<<20), stall, slog.New(slog.DiscardHandler)
	server := httptest.NewServer(New(Backend{
		Tables:  func() schema.Catalog { return schema.Catalog{Tables: []string{"städte/1"}} },
		Schema:  func(table string) ([]byte, []byte, error) { return []byte("plain"), Gzip([]byte(table)), nil },
		PutKeys: func(_ context.Context, frame io.Reader) error { return put(frame) },
		Answer: func(ctx context.Context, frame io.Reader, send func([]byte, time.Duration)) error {
			body, err := io.ReadAll(frame)
			if string(body) == "take long" {
				time.Sleep(2 * stall)
			}
			err = errors.Join(err, ctx.Err())
			if err == nil {
				send(body, 3*time.Microsecond)
			}
			return err
		},
		Pieces:  pieces.NewMemory(o.MaxBody),
		Reserve: func(context.Context, int64) (func(), error) { return func() {}, nil },
	}, o))
	t.Cleanup(server.Close)
	return server
}

func only(t *testing.T, token string) *access.Tokens {
	var tokens access.Tokens
	require.NoError(t, tokens.Set(map[string]string{"alice": token}))
	return &tokens
}

func connect(t *testing.T, url, token string) *remote.Client {
	client, err := remote.New(url, token, remote.Through(nil))
	require.NoError(t, err)
	return client
}

// status sends a request with headers given as name and value in turn.
func status(t *testing.T, method, url string, headers ...string) (int, string) {
	request, err := http.NewRequestWithContext(t.Context(), method, url, nil)
	require.NoError(t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, string(body)
}

func TestRoutes(t *testing.T) {
	server := serve(t, Options{}, nil)
	client := connect(t, server.URL, "")
	client.MaxSchema = 100
	tables, err := client.Tables(t.Context())
	require.NoError(t, err)
	schema, err := client.Schema(t.Context(), tables.Tables[0])
	require.NoError(t, err)
	assert.Equal(t, "städte/1", string(schema), "it travels gzipped")
	_, err = client.Schema(t.Context(), strings.Repeat("a", 1000))
	require.ErrorIs(t, err, fault.ErrDamaged, "the limit is on the unpacked size")
	_, plain := status(t, "GET", server.URL+"/v1/tables/t", "Accept-Encoding", "identity")
	assert.Equal(t, "plain", plain)

	reply, err := client.Answer(t.Context(), api.Request{Message: []byte("take long"), Limit: 100, Progress: func(float64) {}, Seconds: 1})
	require.NoError(t, err, "the deadline on the body outlived it")
	assert.Equal(t, "take long", string(reply.Message))
	assert.Equal(t, 3*time.Microsecond, reply.Took)
	_, metrics := status(t, "GET", server.URL+"/metrics")
	assert.Contains(t, metrics, `pdq_requests_total{outcome="ok",route="query"} 1`)
}

func TestErrorsKeepTheirKindAndFailuresTheirSecrets(t *testing.T) {
	for _, kind := range []error{fault.ErrBusy, fault.ErrTooCostly, fault.ErrStale, fault.ErrUnknownKeys, fault.ErrVersion, fault.ErrDamaged, fault.ErrQuery} {
		server := serve(t, Options{}, func(io.Reader) error { return fault.New(kind, "the reason") })
		err := connect(t, server.URL, "").PutKeys(t.Context(), make([]byte, 1<<20))
		require.ErrorIs(t, err, kind)
		require.EqualError(t, err, "the reason")
	}
	for _, fail := range []func(io.Reader) error{func(io.Reader) error { return errors.New("/private") }, func(io.Reader) error { panic("/private") }} {
		err := connect(t, serve(t, Options{}, fail).URL, "").PutKeys(t.Context(), []byte{1})
		require.EqualError(t, err, "the server failed\nhint: its log has the cause")
	}
}

func TestTokenGuardsAllButHealth(t *testing.T) {
	server := serve(t, Options{Tokens: only(t, "sesame")}, nil)
	for _, token := range []string{"", "sesam", "sesame2", "SESAME"} {
		_, err := connect(t, server.URL, token).Tables(t.Context())
		require.ErrorIs(t, err, fault.ErrDenied, token)
	}
	_, err := connect(t, server.URL, "sesame").Tables(t.Context())
	require.NoError(t, err)
	for _, route := range []string{"GET /metrics", "GET /v1/tables/t", "POST /v1/keys", "POST /v1/check", "POST /v1/query", "POST /v1/pieces/a/0", "GET /healthz"} {
		method, path, _ := strings.Cut(route, " ")
		got, _ := status(t, method, server.URL+path)
		assert.Equal(t, map[bool]int{true: http.StatusOK, false: http.StatusUnauthorized}[path == "/healthz"], got, route)
	}
}

func TestWebPagesCannotUseAnOpenServer(t *testing.T) {
	open, public, guarded := serve(t, Options{}, nil), serve(t, Options{Public: true}, nil), serve(t, Options{Tokens: only(t, "a")}, nil)
	for _, headers := range [][]string{{"Host", "rebound.example"}, {"Origin", "https://page.example"}, {"Sec-Fetch-Site", "cross-site"}} {
		for server, want := range map[*httptest.Server]int{open: http.StatusForbidden, public: http.StatusOK, guarded: http.StatusOK} {
			got, _ := status(t, "POST", server.URL+"/v1/query", append(headers, "Authorization", "Bearer a")...)
			assert.Equal(t, want, got, headers)
		}
	}
	for _, host := range []string{"localhost:8470", "[::1]:8470", "127.0.0.1"} {
		got, _ := status(t, "GET", open.URL+"/v1/tables", "Host", host)
		assert.Equal(t, http.StatusOK, got, host)
	}
}

func TestSlowAndOversizedSendersAreCutOff(t *testing.T) {
	server := serve(t, Options{Tokens: only(t, "a")}, nil)
	const post = "POST /v1/query HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer "
	for name, c := range map[string]struct {
		start, drip string
		want        int
	}{
		"silent":         {post + "a\r\nContent-Length: 99999\r\n\r\n", "", http.StatusRequestTimeout},
		"dripping":       {post + "a\r\nContent-Length: 99999\r\n\r\n", "x", http.StatusRequestTimeout},
		"without token":  {post + "b\r\nContent-Length: 99999\r\n\r\n", "", http.StatusUnauthorized},
		"announced long": {post + "a\r\nContent-Length: 9999999\r\n\r\n", "", http.StatusRequestEntityTooLarge},
		"found long":     {post + "a\r\nTransfer-Encoding: chunked\r\n\r\n100001\r\n" + strings.Repeat("x", 1<<20+1) + "\r\n", "", http.StatusRequestEntityTooLarge},
		"bad chunks":     {post + "a\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n", "", http.StatusBadRequest},
	} {
		conn, err := net.Dial("tcp", server.Listener.Addr().String())
		require.NoError(t, err)
		require.NoError(t, conn.SetDeadline(time.Now().Add(20*time.Second)))
		go func() {
			for _, err := io.WriteString(conn, c.start); err == nil; _, err = io.WriteString(conn, c.drip) {
				time.Sleep(stall / 10)
			}
		}()
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		require.NoError(t, err, name)
		assert.Equal(t, c.want, response.StatusCode, name)
		assert.True(t, response.Close, name)
		require.NoError(t, errors.Join(response.Body.Close(), conn.Close()))
	}
}
