package handler

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server/access"
)

func noise(length int) []byte {
	data := make([]byte, length)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// front serves a server's routes behind a filter, which reports whether to pass a request on.
func front(t *testing.T, server *httptest.Server, filter func(http.ResponseWriter, *http.Request) bool) (url string) {
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if filter(w, r) {
			server.Config.Handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(proxy.Close)
	return proxy.URL
}

func echo(t *testing.T, url string, frame []byte) (api.Reply, error) {
	return connect(t, url, "").Answer(t.Context(), api.Request{Message: frame, Limit: int64(len(frame)), Progress: func(float64) {}, Seconds: 1})
}

func TestLongFramesTravelInPiecesOrWholeToAServerWithoutThem(t *testing.T) {
	server := serve(t, Options{MaxBody: 4 << 20}, nil)
	for _, known := range []bool{true, false} {
		url := front(t, server, func(_ http.ResponseWriter, r *http.Request) bool {
			if !known && strings.HasPrefix(r.URL.Path, api.PiecesPath) {
				r.URL.Path = "/v1/unknown"
			}
			return !known || assert.LessOrEqual(t, r.ContentLength, int64(1_000_000))
		})
		for _, length := range []int{api.PieceBytes, api.PieceBytes + 1, 3 * api.PieceBytes} {
			reply, err := echo(t, url, noise(length))
			require.NoError(t, err)
			assert.True(t, bytes.Equal(noise(length), reply.Message), length)
		}
	}
}

func TestAnUploadGoesOnWhereABusyServerStoppedIt(t *testing.T) {
	frame, turnedAway := noise(2*api.PieceBytes+1), map[string]bool{}
	busyOnce := func(step string) bool {
		defer func() { turnedAway[step] = true }()
		return !turnedAway[step]
	}
	var got []byte
	server := serve(t, Options{MaxBody: 4 << 20}, func(in io.Reader) (err error) {
		if busyOnce("whole") {
			return fault.ErrBusy
		}
		got, err = io.ReadAll(in)
		return err
	})
	var steps string
	client := connect(t, front(t, server, func(w http.ResponseWriter, r *http.Request) bool {
		step := r.URL.Path[len(r.URL.Path)-1:]
		steps += step
		if step == "1" && busyOnce(step) {
			_, _ = io.Copy(io.Discard, r.Body)
			w.WriteHeader(http.StatusTooManyRequests)
			return false
		}
		return true
	}), "")
	require.ErrorIs(t, client.PutKeys(t.Context(), frame), fault.ErrBusy)
	require.ErrorIs(t, client.PutKeys(t.Context(), frame), fault.ErrBusy)
	require.NoError(t, client.PutKeys(t.Context(), frame))
	assert.Equal(t, "0112ss", steps)
	assert.True(t, bytes.Equal(frame, got))
}

func TestPiecesAreCheckedAndBelongToTheirToken(t *testing.T) {
	var tokens access.Tokens
	require.NoError(t, tokens.Set(map[string]string{"alice": "a", "bob": "b"}))
	server := serve(t, Options{Tokens: &tokens}, nil)
	id := strings.Repeat("ab", 32)
	for _, c := range []struct {
		token, path, body string
		want              int
	}{
		{"a", "/v1/pieces/x-3/0", "abc", http.StatusBadRequest},
		{"a", "/v1/pieces/ID-0/0", "", http.StatusBadRequest},
		{"a", "/v1/pieces/ID-3/1", "abc", http.StatusBadRequest},
		{"a", "/v1/pieces/ID-3/-1", "abc", http.StatusBadRequest},
		{"a", "/v1/pieces/ID-3/0", "ab", http.StatusBadRequest},
		{"a", "/v1/pieces/ID-3/0", "abcd", http.StatusBadRequest},
		{"a", "/v1/pieces/ID-9999999/0", "abc", http.StatusRequestEntityTooLarge},
		{"a", "/v1/query?pieces=ID-3", "", http.StatusConflict},
		{"a", "/v1/pieces/ID-3/0", "abc", http.StatusNoContent},
		{"b", "/v1/query?pieces=ID-3", "", http.StatusConflict},
		{"a", "/v1/query?pieces=ID-3", "", http.StatusOK},
		{"a", "/v1/query?pieces=ID-3", "", http.StatusConflict},
	} {
		request, response := httptest.NewRequest(http.MethodPost, strings.Replace(c.path, "ID", id, 1), strings.NewReader(c.body)), httptest.NewRecorder()
		request.Header.Set("Authorization", "Bearer "+c.token)
		server.Config.Handler.ServeHTTP(response, request)
		assert.Equal(t, c.want, response.Code, "%+v", c)
	}
}

func TestALongWaitIsFilledForAClientThatAsks(t *testing.T) {
	server := serve(t, Options{Beat: stall / 10}, func(in io.Reader) error {
		time.Sleep(stall / 2) // with the body unread
		data, err := io.ReadAll(in)
		time.Sleep(stall / 2)
		return &api.WaitError{Cause: fault.New(fault.ErrBusy, "read %d, %v", len(data), err), Wait: time.Minute}
	})
	for accept, start := range map[string]string{api.LateType: "\n\n", "*/*": "take long"} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, server.URL+api.QueryPath, strings.NewReader("take long"))
		require.NoError(t, err)
		request.Header.Set("Accept", accept)
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(t, errors.Join(err, response.Body.Close()))
		assert.True(t, bytes.HasPrefix(body, []byte(start)), "%q", body)
	}

	reply, err := echo(t, server.URL, []byte("take long"))
	require.NoError(t, err)
	assert.Equal(t, api.Reply{Message: []byte("take long"), Took: 3 * time.Microsecond}, reply)

	var refusal *api.WaitError
	require.ErrorAs(t, connect(t, server.URL, "").PutKeys(t.Context(), noise(9999)), &refusal)
	assert.Equal(t, time.Minute, refusal.Wait)
	require.EqualError(t, refusal, "read 9999, <nil>")
}

// Like a proxy, this sender reads nothing until it has written everything.
func TestARefusedBodyIsReadToItsEnd(t *testing.T) {
	const length = 40 << 20
	server := serve(t, Options{MaxBody: length}, func(io.Reader) error { return fault.ErrBusy })
	conn, err := net.Dial("tcp", server.Listener.Addr().String())
	require.NoError(t, err)
	defer conn.Close()
	_, err = fmt.Fprintf(conn, "POST /v1/keys HTTP/1.0\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", length, make([]byte, length))
	require.NoError(t, err)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	require.NoError(t, err)
	defer response.Body.Close()
	assert.Equal(t, http.StatusTooManyRequests, response.StatusCode)
}
