package pdq

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	core "github.com/gopdq/gopdq/internal/client"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/frametest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestServiceUploadsKeysOnceInEveryMode(t *testing.T) {
	tiny.Rings(t)
	for _, engine := range realEngines() {
		for _, m := range modes {
			t.Run(engine+"/"+string(m), func(t *testing.T) {
				table, o := serviceTable(t, 0), ClientOptions{KeyDir: t.TempDir()}
				if m == encryptedMode {
					o.Key = NewKey()
					table, _ = encryptTable(t, table, o.Key, EncryptOptions{Engine: engine})
				}
				url := httpServe(t, serviceServer(t, ServerOptions{Engine: engine, TwoSided: m == twoSidedMode}, table))
				first := serviceAsk(t, httpClient(t, url, o), 3, 0)
				assert.Positive(t, first.KeyBytes)
				assert.Positive(t, first.Answer)
				assert.Equal(t, engine, first.Engine)
				assert.Zero(t, serviceAsk(t, httpClient(t, url+"/", o), 199, 0).KeyBytes, "another client with the same folder")

				files, err := filepath.Glob(filepath.Join(o.KeyDir, "*.key"))
				require.NoError(t, err)
				require.Len(t, files, 1)
				stored, err := os.ReadFile(files[0])
				require.NoError(t, err)
				_, secrets := frametest.Split(stored)
				assert.Equal(t, m == encryptedMode, len(secrets) == 0, "an encrypted table's secrets stay in its box")
			})
		}
	}
}

func TestServiceFreshKeysAreNeitherSharedNorKept(t *testing.T) {
	tiny.Rings(t)
	tap, folder := &httpTap{next: serviceServer(t, ServerOptions{})}, t.TempDir()
	client := httpClient(t, httpServe(t, tap), ClientOptions{FreshKey: true, KeyDir: folder})
	serviceAsk(t, client, 1, 0)
	serviceAsk(t, client, 1, 0)
	uploads := tap.to("/v1/keys")
	require.Len(t, uploads, 2)
	assert.False(t, bytes.Equal(uploads[0].request, uploads[1].request))
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Empty(t, files)
}

func TestServiceClientUploadsAgainAfterEviction(t *testing.T) {
	tiny.Rings(t)
	server := serviceServer(t, ServerOptions{MaxKeySets: 1})
	url := httpServe(t, server)
	one, other := httpClient(t, url, ClientOptions{}), httpClient(t, url, ClientOptions{})
	assert.Positive(t, serviceAsk(t, one, 1, 0).KeyBytes)
	assert.Positive(t, serviceAsk(t, other, 2, 0).KeyBytes)
	assert.Positive(t, serviceAsk(t, one, 3, 0).KeyBytes)
	assert.Zero(t, serviceAsk(t, one, 4, 0).KeyBytes)
	assert.Equal(t, 1, server.inner.Pool.Usage().KeySets)
}

func TestServiceStaleQueryIsAskedAgain(t *testing.T) {
	tiny.Rings(t)
	gate := newServiceGate(t)
	close(gate.open)
	server, next := serviceServer(t, ServerOptions{Engine: gate.name}), serviceTable(t, 1)
	var queries, worked int
	tap := &httpTap{next: server, before: func(path string) {
		if path == "/v1/query" {
			queries, worked = queries+1, len(gate.reached)
			assert.NoError(t, server.SetTables(next))
		}
	}}
	serviceAsk(t, httpClient(t, httpServe(t, tap), ClientOptions{}), 5, 1)
	assert.Equal(t, 2, queries)
	assert.Equal(t, http.StatusConflict, tap.to("/v1/query")[0].status)
	assert.Zero(t, worked, "the stale query was worked on")
	assert.Len(t, tap.to("/v1/keys"), 1, "keys outlive a table")
}

func TestServiceGivesUpOnATableThatNeverRests(t *testing.T) {
	tiny.Rings(t)
	server := serviceServer(t, ServerOptions{Engine: "clear"})
	tap := &httpTap{next: server, before: func(string) { assert.NoError(t, server.SetTables(serviceTable(t, 0))) }}
	_, err := httpClient(t, httpServe(t, tap), ClientOptions{}).Query(t.Context(), serviceQuery(1))
	require.ErrorIs(t, err, ErrBusy)
	assert.Len(t, tap.to("/v1/check"), core.MaxAttempts)
}

func TestServiceReloadKeepsWhatDidNotChange(t *testing.T) {
	tiny.Rings(t)
	kept := serviceTable(t, 0)
	server := serviceServer(t, ServerOptions{Engine: "clear"}, kept)
	client := httpClient(t, httpServe(t, server), ClientOptions{})
	serviceAsk(t, client, 1, 0)
	serviceAsk(t, client, 1, 0) // the first scan keeps nothing
	cached := server.inner.Cache.Used()
	require.Positive(t, cached)
	require.ErrorIs(t, server.SetTables(kept, serviceTable(t, 1)), ErrOption)
	require.NoError(t, server.SetTables(kept))
	assert.Equal(t, cached, server.inner.Cache.Used())
	require.NoError(t, server.SetTables(serviceTable(t, 2)))
	assert.Zero(t, server.inner.Cache.Used())
	serviceAsk(t, client, 1, 2)
}

// serviceSpellings returns the ways in which a value could stand in traffic.
func serviceSpellings(value any) (all [][]byte) {
	text := []byte(fmt.Sprint(value))
	if n, ok := value.(int64); ok {
		all = append(all, binary.LittleEndian.AppendUint64(nil, uint64(n)), binary.BigEndian.AppendUint64(nil, uint64(n)))
	}
	return append(all, text, bytes.ToLower(text), hex.AppendEncode(nil, text), base64.RawStdEncoding.AppendEncode(nil, text[:len(text)/3*3]))
}

func TestServiceTrafficHoldsNoConstantAndNoCell(t *testing.T) {
	tiny.Rings(t)
	for _, engine := range realEngines() {
		tap := &httpTap{next: serviceServer(t, ServerOptions{Engine: engine})}
		client := httpClient(t, httpServe(t, tap), ClientOptions{})
		var private []any
		for _, row := range []int{17, 151} {
			args := []any{serviceName(row), int64(770000000 + 1009*(row+1)), "nobody-is-called-this"}
			result, err := client.Query(t.Context(), Query{SQL: "SELECT name, note, account WHERE name = ? OR account = ? OR note = ?", Args: args, MaxRows: 4})
			require.NoError(t, err)
			require.Len(t, result.Rows, 2)
			private = slices.Concat(private, args, result.Rows[0], result.Rows[1])
		}
		var traffic []byte
		for _, trip := range tap.to("") {
			traffic = slices.Concat(traffic, []byte(trip.headers), trip.request, trip.response)
		}
		require.True(t, bytes.Contains(traffic, []byte(`"account"`)), "the recording lacks what is public")
		for _, value := range private {
			for _, spelling := range serviceSpellings(value) {
				assert.False(t, bytes.Contains(traffic, spelling), "%v is in the traffic as %q", value, spelling)
			}
		}

		// The schema may list a column's values, but alike for every query.
		schemas, queries := tap.to("/v1/tables/t"), tap.to("/v1/query")
		assert.Equal(t, schemas[0].response, schemas[1].response)
		one, _ := frametest.Split(queries[0].request)
		other, _ := frametest.Split(queries[1].request)
		assert.Equal(t, string(one), string(other))
		assert.Len(t, queries[1].request, len(queries[0].request))
		assert.Len(t, queries[1].response, len(queries[0].response))
	}
}

func TestServiceProgressRisesToTheEnd(t *testing.T) {
	tiny.Rings(t)
	gate := newServiceGate(t)
	client := httpClient(t, httpServe(t, serviceServer(t, ServerOptions{Engine: gate.name})), ClientOptions{})
	var seen []float64
	open := sync.OnceFunc(func() { close(gate.open) })
	q := serviceQuery(1)
	q.Progress = func(done float64) {
		seen = append(seen, done)
		if len(gate.reached) > 0 { // so it moves while the server works
			open()
		}
	}
	_, err := client.Query(t.Context(), q)
	require.NoError(t, err)
	assert.True(t, slices.IsSorted(seen), "%v", seen)
	assert.InDelta(t, 1, seen[len(seen)-1], 0)
}

func TestServiceOptionsAreChecked(t *testing.T) {
	for _, o := range []ServerOptions{{MaxRunning: -1}, {MaxWaiting: -1}, {MaxKeySets: -1}, {MaxWork: -1}, {Token: "two words"}} {
		_, err := NewServer(o)
		require.ErrorIs(t, err, ErrOption, "%+v", o)
	}
	_, err := NewServer(ServerOptions{}, nil)
	require.ErrorIs(t, err, ErrOption)
	for _, url := range []string{"", "people.csv", "ftp://localhost", "http://", "http://me:hunter2@localhost", "http://localhost?a=b", "http://[::1"} {
		_, err := Connect(url, ClientOptions{})
		require.ErrorIs(t, err, ErrOption, url)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}
