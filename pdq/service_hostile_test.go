package pdq

import (
	"bytes"
	"encoding/json"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	core "github.com/gopdq/gopdq/internal/client"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/value"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// serviceRecording is one query's messages, with the state that reads its answer.
type serviceRecording struct {
	*core.Prepared
	secrets             secrets.Secrets
	keys, query, answer []byte
	keySet, digest      string
}

func serviceRecord(t testing.TB, server *Server, q Query) *serviceRecording {
	t.Helper()
	p, err := prepare(t, Local(server, ClientOptions{}), q)
	require.NoError(t, err)
	r := &serviceRecording{Prepared: p}
	r.secrets, err = p.Table.NewSecrets(p.Plan.Rings)
	require.NoError(t, err)
	r.keys, r.keySet, err = r.secrets.Generate(t.Context(), p.Table.Engine, p.Plan.Keys, 1, func(float64) {})
	require.NoError(t, err)
	r.query, r.digest, err = p.Round().Encrypt(r.secrets, r.keySet)
	require.NoError(t, err)
	require.Equal(t, http.StatusNoContent, httpPost(server, "/v1/keys", r.keys).Code)
	answered := httpPost(server, "/v1/query", r.query)
	require.Equal(t, http.StatusOK, answered.Code)
	r.answer = answered.Body.Bytes()
	return r
}

// read returns the rows that an answer gives.
func (r *serviceRecording) read(answer []byte) (rows [][]any, err error) {
	_, packets, err := api.ExchangeOf(r.Plan).ReadAnswer(r.Table.Schema.Engine, r.digest, answer)
	if err != nil {
		return nil, err
	}
	fetched, _, err := r.Recover(r.secrets, packets)
	for _, row := range fetched {
		rows = append(rows, value.Native(row))
	}
	return rows, err
}

func httpPost(server *Server, path string, frame []byte) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	server.ServeHTTP(response, httptest.NewRequest(http.MethodPost, path, bytes.NewReader(frame)))
	return response
}

// serviceEdit replaces text in a frame's header, and mends the checksums.
func serviceEdit(t *testing.T, frame []byte, old, replacement string) []byte {
	t.Helper()
	header, body := frametest.Split(frame)
	require.Contains(t, string(header), old)
	return frametest.Forge(wire.Kind(frame[5]), 1, bytes.Replace(header, []byte(old), []byte(replacement), 1), body)
}

func TestServiceBadBytesGetAReasonAndStayOutOfTheLog(t *testing.T) {
	tiny.Rings(t)
	const mark = "words-of-a-client"
	var log bytes.Buffer
	server := serviceServer(t, ServerOptions{Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))})
	r := serviceRecord(t, server, serviceQuery(1))
	other := serviceRecord(t, server, Query{SQL: "SELECT count(*) WHERE id > 3"})
	header, body := frametest.Split(r.query)
	keyHeader, keyBody := frametest.Split(r.keys)
	for name, c := range map[string]struct {
		path  string
		frame []byte
		code  string
	}{
		"empty":            {"/v1/query", nil, "damaged"},
		"text":             {"/v1/query", []byte("SELECT '" + mark + "'"), "damaged"},
		"cut short":        {"/v1/query", r.query[:len(r.query)-1], "damaged"},
		"too long":         {"/v1/query", slices.Concat(r.query, []byte{0}), "damaged"},
		"flipped":          {"/v1/query", frametest.Patch(r.query, uint(len(r.query)/2), []byte{1}), "damaged"},
		"keys as a query":  {"/v1/query", r.keys, "damaged"},
		"newer":            {"/v1/query", frametest.Forge(wire.Query, 2, header, body), "version"},
		"large residues":   {"/v1/query", frametest.Forge(wire.Query, 1, header, bytes.Repeat([]byte{255}, len(body))), "damaged"},
		"unknown field":    {"/v1/query", serviceEdit(t, r.query, `"shape"`, `"`+mark+`"`), "damaged"},
		"unknown table":    {"/v1/query", serviceEdit(t, r.query, `"t"`, `"`+mark+`"`), "stale"},
		"unknown keys":     {"/v1/query", serviceEdit(t, r.query, r.keySet, mark), "unknown_keys"},
		"another's keys":   {"/v1/query", serviceEdit(t, r.query, r.keySet, other.keySet), "damaged"},
		"unknown op":       {"/v1/query", serviceEdit(t, r.query, `"in"`, `"`+mark+`"`), "query"},
		"no such column":   {"/v1/query", serviceEdit(t, r.query, `"column":1`, `"column":-1`), "query"},
		"other ring":       {"/v1/query", serviceEdit(t, r.query, `"log_n":`, `"log_n":9`), "damaged"},
		"check with body":  {"/v1/check", r.query, "damaged"},
		"keys cut short":   {"/v1/keys", r.keys[:len(r.keys)/2], "damaged"},
		"keys too large":   {"/v1/keys", frametest.Forge(wire.Keys, 1, keyHeader, bytes.Repeat([]byte{255}, len(keyBody))), "damaged"},
		"keys of no ring":  {"/v1/keys", serviceEdit(t, r.keys, `"level":`, `"level":9`), "damaged"},
		"keys, no engine":  {"/v1/keys", serviceEdit(t, r.keys, "lattigo", mark), "stale"},
		"keys, unused one": {"/v1/keys", serviceEdit(t, r.keys, "lattigo", "clear"), "stale"},
		"no route":         {"/v2/" + mark, r.query, "no_route"},
	} {
		response := httpPost(server, c.path, c.frame)
		var problem struct{ Code, Message string }
		require.NoError(t, json.Unmarshal(response.Body.Bytes(), &problem), name)
		assert.Equal(t, 4, response.Code/100, name)
		assert.Equal(t, c.code, problem.Code, "%s: %s", name, problem.Message)
		assert.NotEmpty(t, problem.Message, name)
	}
	assert.Contains(t, log.String(), "outcome=damaged")
	assert.NotContains(t, log.String(), mark)
	assert.Zero(t, server.inner.Pool.Usage().RequestBytes)
	assert.Equal(t, http.StatusOK, httpPost(server, "/v1/query", r.query).Code)
}

func TestServiceRefusesInsecureRingsFromEitherSide(t *testing.T) {
	tiny.Rings(t)
	r := serviceRecord(t, serviceServer(t, ServerOptions{}), serviceQuery(1))
	key := NewKey()
	stored, _ := encryptTable(t, serviceTable(t, 0), key, EncryptOptions{Search: []string{"name"}})
	tap := &httpTap{next: serviceServer(t, ServerOptions{}, stored)}

	tiny.Off(t)
	assert.Equal(t, http.StatusBadRequest, httpPost(serviceServer(t, ServerOptions{}), "/v1/keys", r.keys).Code)
	_, err := httpClient(t, httpServe(t, tap), ClientOptions{Key: key}).Query(t.Context(), serviceQuery(1))
	require.ErrorContains(t, err, "ring")
	assert.Len(t, tap.to(""), 2, "it sent something after it saw the schema")
}

func TestServiceAlteredAnswersNeverGiveWrongRows(t *testing.T) {
	tiny.Rings(t)
	server, random := serviceServer(t, ServerOptions{}), rand.New(rand.NewPCG(6, 6))
	for _, q := range []Query{serviceQuery(9), {SQL: "SELECT count(*), sum(account) WHERE id < 50"}} {
		r := serviceRecord(t, server, q)
		want, err := r.read(r.answer)
		require.NoError(t, err)
		for at := range r.answer {
			_, err := r.read(r.answer[:at])
			require.ErrorIs(t, err, ErrDamaged, "cut at %d", at)
			_, err = r.read(frametest.Patch(r.answer, uint(at), []byte{1 << random.IntN(8)}))
			require.ErrorIs(t, err, ErrDamaged, "flip at %d", at)
		}
		header, body := frametest.Split(r.answer)
		refused := 0
		for at := range body { // now with the checksums mended: a low bit is only noise
			rows, err := r.read(frametest.Forge(wire.Answer, 1, header, frametest.Patch(body, uint(at), []byte{1 << random.IntN(8)})))
			if err != nil {
				refused++
			} else {
				require.Equal(t, want, rows, "flip at %d", at)
			}
		}
		assert.Greater(t, refused, len(body)/4)
		_, err = r.read(serviceRecord(t, server, q).answer)
		require.ErrorContains(t, err, "another query")
	}
}

func TestServiceClientAsksOnceWhateverItDecrypts(t *testing.T) {
	tiny.Rings(t)
	garble := func(path string, answer []byte) []byte {
		if path != "/v1/query" {
			return answer
		}
		header, body := frametest.Split(answer)
		return frametest.Forge(wire.Answer, 1, header, frametest.Patch(body, 0, bytes.Repeat([]byte{0x5a}, 16)))
	}
	tap := &httpTap{next: serviceServer(t, ServerOptions{}), after: garble}
	_, err := httpClient(t, httpServe(t, tap), ClientOptions{}).Query(t.Context(), serviceQuery(1))
	require.Error(t, err)
	assert.Len(t, tap.to("/v1/query"), 1)
}

func TestServiceClientBoundsWhatAServerSays(t *testing.T) {
	tiny.Rings(t)
	server := serviceServer(t, ServerOptions{Engine: "clear"})
	wide := `{"name":"w","kind":"text","key_bits":33554432,"cell_bits":33554455,"bytes":4194304,"chars":4194304,"char_bits":21}`
	kind, _ := json.Marshal(serviceTable(t, 0).clear.Columns[1].Kind)
	wide = strings.Replace(wide, `"text"`, string(kind), 1)
	columns := func(list string) string { return `{"name":"t","engine":"clear","rows":9,"columns":[` + list + `]}` }
	for name, c := range map[string]struct {
		path, body, sql string
		want            error
	}{
		"endless list":     {"/v1/tables", "", "SELECT *", ErrDamaged},
		"endless schema":   {"/v1/tables/t", "", "SELECT *", ErrDamaged},
		"endless answer":   {"/v1/query", "", "SELECT id WHERE id = 1", ErrDamaged},
		"a web page":       {"/v1/tables", "<html>", "SELECT *", ErrDamaged},
		"countless":        {"/v1/tables/t", columns(strings.Repeat("0,", 1<<22) + "0"), "SELECT *", ErrDamaged},
		"long number":      {"/v1/tables/t", columns(`{"base":` + strings.Repeat("9", 1<<24) + `}`), "SELECT *", ErrDamaged},
		"wide rows":        {"/v1/tables/t", columns(strings.Repeat(wide+",", 9999) + wide), "SELECT *", ErrQuery},
		"wide comparisons": {"/v1/tables/t", columns(wide), "SELECT count(*) WHERE w > 'a'", ErrQuery},
	} {
		url := httpServe(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch {
			case r.URL.Path != c.path:
				server.ServeHTTP(w, r)
			case c.body == "":
				_, _ = io.Copy(w, rand.NewChaCha8([32]byte{}))
			default:
				_, _ = io.WriteString(w, c.body)
			}
		}))
		_, err := httpClient(t, url, ClientOptions{}).Query(t.Context(), Query{SQL: c.sql})
		require.ErrorIs(t, err, c.want, name)
	}
}
