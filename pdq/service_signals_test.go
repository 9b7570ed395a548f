package pdq

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// decryptionSpy is the cleartext engine, and shows the secret of each decryption
// before it begins.
type decryptionSpy struct {
	he.Engine
	name   string
	before func(secret []int8)
}

func newDecryptionSpy(t *testing.T, before func(secret []int8)) (engine string) {
	he.Register(&decryptionSpy{cleartext.Engine{}, t.Name(), before})
	return t.Name()
}

func (s *decryptionSpy) Name() string { return s.name }

func (s *decryptionSpy) NewRing(p he.Params) (he.Ring, error) {
	ring, err := s.Engine.NewRing(p)
	return spiedRing{ring, s}, err
}

type spiedRing struct {
	he.Ring
	spy *decryptionSpy
}

func (r spiedRing) NewSecret(coeffs []int8) (he.Secret, error) {
	secret, err := r.Ring.NewSecret(coeffs)
	return spiedSecret{secret, coeffs, r.spy}, err
}

func (r spiedRing) NewEvaluator(keys []he.Key) (he.Evaluator, error) {
	e, err := r.Ring.NewEvaluator(keys)
	return spiedEvaluator{e}, err
}

type spiedEvaluator struct{ he.Evaluator }

func (e spiedEvaluator) SwitchRing(ct he.Ciphertext, small he.Ring, parts int) ([]he.Ciphertext, error) {
	return e.Evaluator.SwitchRing(ct, small.(spiedRing).Ring, parts)
}

type spiedSecret struct {
	he.Secret
	coeffs []int8
	spy    *decryptionSpy
}

func (s spiedSecret) Multiply(c1 he.Coeffs) (he.Coeffs, error) {
	s.spy.before(s.coeffs)
	return s.Secret.Multiply(c1)
}

// opaqueTransport has no way to close its connections, as most middleware has not.
type opaqueTransport struct{ http.RoundTripper }

func TestServiceConnectionsCloseBeforeDecryption(t *testing.T) {
	tiny.Rings(t)
	for name, c := range map[string]struct{ own, opaque, http2 bool }{
		"default": {}, "own": {own: true}, "own HTTP2": {own: true, http2: true},
		"opaque": {own: true, opaque: true}, "opaque HTTP2": {own: true, opaque: true, http2: true},
	} {
		t.Run(name, func(t *testing.T) {
			var open, decryptions atomic.Int32
			engine := newDecryptionSpy(t, func([]int8) {
				decryptions.Add(1)
				require.Eventually(t, func() bool { return open.Load() == 0 }, 5*time.Second, time.Millisecond, "a connection is open")
			})
			handler := serviceServer(t, ServerOptions{Engine: engine})
			server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				assert.Equal(t, c.http2, r.ProtoMajor == 2)
				handler.ServeHTTP(w, r)
			}))
			server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
				open.Add(map[http.ConnState]int32{http.StateNew: 1, http.StateClosed: -1}[state])
			}
			server.EnableHTTP2 = c.http2
			defer server.Close()
			var o ClientOptions
			if c.own {
				server.StartTLS()
				o.HTTPClient = server.Client()
			} else {
				server.Start()
			}
			if c.opaque {
				o.HTTPClient = &http.Client{Transport: opaqueTransport{o.HTTPClient.Transport}}
			}
			client := httpClient(t, server.URL, o)
			serviceAsk(t, client, 1, 0)
			serviceAsk(t, client, 2, 0)
			assert.GreaterOrEqual(t, decryptions.Load(), int32(2))
		})
	}
}

func TestServiceKeysAreDiscardedAtTheirFirstFailure(t *testing.T) {
	tiny.Rings(t)
	for _, m := range modes {
		t.Run(string(m), func(t *testing.T) {
			var secret []int8
			engine := newDecryptionSpy(t, func(s []int8) { secret = s })
			table, o := serviceTable(t, 0), ClientOptions{KeyDir: t.TempDir()}
			if m == encryptedMode {
				o.Key = NewKey()
				table, _ = encryptTable(t, table, o.Key, EncryptOptions{Engine: engine, Search: []string{"name"}})
			}
			var garbled bool
			url := httpServe(t, &httpTap{
				next: serviceServer(t, ServerOptions{Engine: engine, TwoSided: m == twoSidedMode}, table),
				after: func(path string, answer []byte) []byte {
					if path != "/v1/query" || !garbled {
						return answer
					}
					header, body := frametest.Split(answer)
					return frametest.Forge(wire.Answer, 1, header, frametest.Patch(body, 0, bytes.Repeat([]byte{0x5a}, len(body))))
				},
			})
			client := httpClient(t, url, o)
			for name, next := range map[string]*Client{"this client": client, "a later one": httpClient(t, url, o)} {
				serviceAsk(t, client, 1, 0)
				failed := secret
				_, err := client.Query(t.Context(), Query{SQL: "SELECT id, note WHERE name = 'absent'", MaxRows: 4})
				require.NoError(t, err)
				require.Equal(t, failed, secret, "keys that work are kept")

				garbled = true
				_, err = client.Query(t.Context(), serviceQuery(1))
				require.ErrorIs(t, err, ErrDamaged)
				garbled = false
				assert.Positive(t, serviceAsk(t, next, 1, 0).KeyBytes, name)
				assert.NotEqual(t, failed, secret, "%s decrypts with the secret that failed", name)
			}
		})
	}
}

func TestServiceKeyFileOfAnEncryptedTableShowsNoSecret(t *testing.T) {
	tiny.Rings(t)
	var secret []int8
	engine := newDecryptionSpy(t, func(s []int8) { secret = s })
	o := ClientOptions{KeyDir: t.TempDir(), Key: NewKey()}
	table, _ := encryptTable(t, serviceTable(t, 0), o.Key, EncryptOptions{Engine: engine, Search: []string{"name"}})
	url := httpServe(t, serviceServer(t, ServerOptions{}, table))
	serviceAsk(t, httpClient(t, url, o), 1, 0)
	files, err := filepath.Glob(filepath.Join(o.KeyDir, "*.key"))
	require.NoError(t, err)
	stored, err := os.ReadFile(files[0])
	require.NoError(t, err)
	header, body := frametest.Split(stored)
	var entry struct{ Sealed []byte }
	require.NoError(t, json.Unmarshal(header, &entry))
	assert.Empty(t, body)
	assert.NotEmpty(t, entry.Sealed)
	assert.False(t, json.Valid(entry.Sealed))

	kept := secret
	for range 2 {
		o.FreshKey = true
		serviceAsk(t, httpClient(t, url, o), 1, 0)
		assert.NotEqual(t, kept, secret, "a fresh key has a fresh secret")
		kept = secret
	}
}

func TestServiceAlteredSchemaOfAnEncryptedTableIsRefused(t *testing.T) {
	tiny.Rings(t)
	key := NewKey()
	table, _ := encryptTable(t, serviceTable(t, 0), key, EncryptOptions{Engine: "clear", Search: []string{"name"}})
	server := serviceServer(t, ServerOptions{}, table)
	for name, alter := range map[string]func(*schema.Schema){
		"no_return": func(s *schema.Schema) { s.Columns[2].NoReturn = true },
		"two_sided": func(s *schema.Schema) { s.TwoSided = true },
	} {
		tap := &httpTap{next: server, after: func(path string, body []byte) []byte {
			var s schema.Schema
			if path == "/v1/tables/t" && assert.NoError(t, json.Unmarshal(body, &s)) {
				alter(&s)
				body, _ = json.Marshal(s)
			} else if path == "/v1/tables" { // without the digest of the true schema
				body = []byte(`{"tables":["t"]}`)
			}
			return body
		}}
		_, err := httpClient(t, httpServe(t, tap), ClientOptions{Key: key}).Query(t.Context(), Query{SQL: "SELECT * WHERE name = 'a'"})
		require.ErrorContains(t, err, "has been altered", name)
	}
}

func TestServiceRefusedConstantsDoNotShow(t *testing.T) {
	tiny.Rings(t)
	key := NewKey()
	table, _ := encryptTable(t, serviceTable(t, 0), key, EncryptOptions{Engine: "clear", Search: []string{"name"}})
	server := serviceServer(t, ServerOptions{}, table)
	seen := func(sql string, arg any) (requests []string, err error) {
		tap := &httpTap{next: server}
		_, err = httpClient(t, httpServe(t, tap), ClientOptions{Key: key}).Query(t.Context(), Query{SQL: sql, Args: []any{arg}, MaxRows: 2})
		for _, trip := range tap.to("") {
			requests = append(requests, fmt.Sprint(trip.path, len(trip.request), len(trip.response)))
		}
		return requests, err
	}

	// What is wrong on any table is refused before the first request.
	const like = "SELECT id WHERE name LIKE ?"
	for _, c := range [][2]string{
		{like, strings.Repeat("a", 128)},
		{like, strings.Repeat("a%", 16)},
		{"SELECT id WHERE name LIKE 'a%' ESCAPE ?", "two"},
		{"SELECT id WHERE name = -?", "text"},
		{"SELECT id WHERE ?", "text"},
		{"SELECT id + ?", "text"},
		{"SELECT id LIMIT ?", "1.5"},
	} {
		requests, err := seen(c[0], c[1])
		require.ErrorIs(t, err, ErrQuery, c)
		assert.Empty(t, requests, c)
	}

	// What is wrong on this one is refused after the last.
	want, err := seen(like, "ab%")
	require.NoError(t, err)
	got, err := seen(like, "a_%")
	require.ErrorIs(t, err, ErrQuery)
	require.ErrorContains(t, err, "prefix")
	assert.Equal(t, want, got)
}
