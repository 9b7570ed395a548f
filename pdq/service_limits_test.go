package pdq

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func serviceAwait(t *testing.T, what string, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, time.Minute, time.Millisecond, what)
}

// serviceStart runs serviceQuery in the background.
func serviceStart(ctx context.Context, client *Client, row int) <-chan error {
	ended := make(chan error, 1)
	go func() {
		result, err := client.Query(ctx, serviceQuery(row))
		if err == nil && !assert.ObjectsAreEqual(serviceRows(row, 0), result.Rows) {
			err = errors.New("wrong rows")
		}
		ended <- err
	}()
	return ended
}

func TestServiceRefusesACostlyQueryBeforeItsKeys(t *testing.T) {
	tiny.Rings(t)
	for flag, o := range map[string]ServerOptions{"--max-work": {MaxWork: time.Microsecond}, "--memory": {Memory: 1 << 20}} {
		server := serviceServer(t, o)
		tap := &httpTap{next: server}
		for _, client := range []*Client{httpClient(t, httpServe(t, tap), ClientOptions{}), Local(server, ClientOptions{})} {
			_, err := client.Query(t.Context(), serviceQuery(1))
			require.ErrorIs(t, err, ErrTooCostly)
			require.ErrorContains(t, err, flag)
		}
		assert.Empty(t, tap.to("/v1/keys"))
		assert.Zero(t, server.inner.Pool.Usage())
	}
	unlimited := serviceServer(t, ServerOptions{MaxWork: time.Microsecond, Memory: -1})
	serviceAsk(t, httpClient(t, httpServe(t, unlimited), ClientOptions{}), 1, 0)
	assert.Zero(t, unlimited.inner.Cache.Used())
}

func TestServiceOverloadIsWaitedOut(t *testing.T) {
	tiny.Rings(t)
	gate := newServiceGate(t)
	server := serviceServer(t, ServerOptions{Engine: gate.name, MaxRunning: 1, MaxWaiting: 1})
	tap := &httpTap{next: server}
	url := httpServe(t, tap)
	client := httpClient(t, url, ClientOptions{})
	running := serviceStart(t.Context(), client, 1)
	<-gate.reached
	waiting := serviceStart(t.Context(), client, 2)
	serviceAwait(t, "a query waits", func() bool { return server.inner.Pool.Usage().Waiting == 1 })

	_, err := httpClient(t, url, ClientOptions{BusyWait: -1}).Query(t.Context(), serviceQuery(3))
	require.ErrorIs(t, err, ErrBusy)
	patient := serviceStart(t.Context(), client, 4)
	serviceAwait(t, "a query is turned away", func() bool { return len(tap.to("/v1/query")) > 0 })
	refused := tap.to("/v1/query")[0]
	assert.Equal(t, http.StatusTooManyRequests, refused.status)
	assert.Contains(t, refused.headers, "Retry-After:[1]")
	close(gate.open)
	require.NoError(t, errors.Join(<-running, <-waiting, <-patient))
}

func TestServiceClientWaitsOutAProxyOnEveryRoute(t *testing.T) {
	tiny.Rings(t)
	server := serviceServer(t, ServerOptions{Engine: "clear"})
	var requests atomic.Int32
	url := httpServe(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1)%2 == 0 {
			server.ServeHTTP(w, r)
			return
		}
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Retry-After", "0")
		w.WriteHeader(http.StatusTooManyRequests)
	}))
	serviceAsk(t, httpClient(t, url, ClientOptions{}), 1, 0)
	assert.EqualValues(t, 2*5, requests.Load())
}

func TestServiceStopsWorkForAClientThatLeft(t *testing.T) {
	tiny.Rings(t)
	gate := newServiceGate(t) // which never opens
	server := serviceServer(t, ServerOptions{Engine: gate.name, MaxRunning: 1})
	client := httpClient(t, httpServe(t, server), ClientOptions{})
	first, leaveRunning := context.WithCancel(t.Context())
	second, leaveWaiting := context.WithCancel(t.Context())
	running := serviceStart(first, client, 1)
	<-gate.reached
	waiting := serviceStart(second, client, 2)
	serviceAwait(t, "a query waits", func() bool { return server.inner.Pool.Usage().Waiting == 1 })
	leaveWaiting()
	serviceAwait(t, "it leaves the queue", func() bool { return server.inner.Pool.Usage().Waiting == 0 })
	leaveRunning()
	serviceAwait(t, "the work stops", func() bool { return server.inner.Pool.Usage().RequestBytes == 0 })
	require.ErrorIs(t, <-running, context.Canceled)
	require.ErrorIs(t, <-waiting, context.Canceled)
}

func TestServiceQueriesFinishOnTheOldTable(t *testing.T) {
	tiny.Rings(t)
	gate := newServiceGate(t)
	server := serviceServer(t, ServerOptions{Engine: gate.name})
	running := serviceStart(t.Context(), httpClient(t, httpServe(t, server), ClientOptions{}), 1)
	<-gate.reached
	require.NoError(t, server.SetTables(serviceTable(t, 1)))
	brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	require.ErrorIs(t, server.Drain(brief), context.DeadlineExceeded)
	close(gate.open)
	require.NoError(t, server.Drain(t.Context()))
	require.NoError(t, <-running)
}

// The server holds only a few of the sixteen key sets, so clients evict one another.
func TestServiceSixteenClientsThroughReloadAndRestart(t *testing.T) {
	tiny.Rings(t)
	const memory = 32 << 20
	var current atomic.Pointer[Server]
	start := func(address string, version int) (*http.Server, string) {
		listener, err := net.Listen("tcp", address)
		require.NoError(t, err)
		current.Store(serviceServer(t, ServerOptions{Memory: memory, MaxKeySets: 6, Threads: 1}, serviceTable(t, version)))
		server := &http.Server{Handler: current.Load()}
		go func() { _ = server.Serve(listener) }()
		t.Cleanup(func() { _ = server.Close() })
		return server, listener.Addr().String()
	}
	first, address := start("127.0.0.1:0", 0)

	ctx, stop := context.WithCancel(t.Context())
	var clients sync.WaitGroup
	defer clients.Wait()
	defer stop()
	var served [3][16]atomic.Bool
	var least atomic.Int64 // the version that a query starting now must see
	var restarts atomic.Int64
	shared := t.TempDir()
	for i := range 16 {
		client := httpClient(t, "http://"+address, ClientOptions{KeyDir: map[bool]string{true: shared}[i < 4], Threads: 1})
		clients.Go(func() {
			for row := i; ctx.Err() == nil; row = (row + 16) % 200 {
				from, era := int(least.Load()), restarts.Load()
				result, err := client.Query(ctx, serviceQuery(row))
				if err != nil {
					restarting := era == 1 || era != restarts.Load()
					if !assert.True(t, ctx.Err() != nil || restarting && strings.Contains(err.Error(), address), "%v", err) {
						stop()
					}
					time.Sleep(5 * time.Millisecond)
					continue
				}
				note := result.Rows[0][1].(string)
				version := int(note[len(note)-1] - '0')
				assert.Equal(t, serviceRows(row, version), result.Rows)
				assert.GreaterOrEqual(t, version, from)
				served[version][i].Store(true)
			}
		})
	}
	allServed := func(version int) {
		serviceAwait(t, "every client gets an answer", func() bool {
			u := current.Load().inner.Pool.Usage()
			assert.LessOrEqual(t, u.RequestBytes+u.KeyBytes, int64(memory))
			for i := range served[version] {
				if !served[version][i].Load() {
					return ctx.Err() != nil
				}
			}
			return true
		})
		assert.Positive(t, current.Load().inner.Pool.Usage().Evictions, "the budget is too large to test anything")
	}
	allServed(0)
	require.NoError(t, current.Load().SetTables(serviceTable(t, 1)))
	least.Store(1)
	allServed(1)
	restarts.Add(1)
	require.NoError(t, first.Close())
	start(address, 2)
	least.Store(2)
	restarts.Add(1)
	allServed(2)
}
