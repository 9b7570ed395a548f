package pdq

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	core "github.com/gopdq/gopdq/internal/client"
	"github.com/gopdq/gopdq/internal/client/remote"
	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/server/keyset"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// The fuzzers write a header, and get a frame with the right checksums and the
// body that the header asks for: zeros, with a patch. Each also tries its bytes raw.

var serviceFuzzSQL = []string{
	"SELECT * WHERE id = 3",
	"SELECT name, day WHERE name IN ('a', 'b') OR id BETWEEN 2 AND 5 AND note IS NULL",
	"SELECT count(*), sum(id * 2 + small) WHERE name LIKE 'a%' AND day > '2001-01-01'",
	"SELECT note WHERE name NOT LIKE '%a%' OR id < small",
}

func serviceFuzzServer(f *testing.F, twoSided bool) *Server {
	o := ServerOptions{Memory: 128 << 20, MaxWork: 20 * time.Millisecond, Threads: 1, TwoSided: twoSided}
	return serviceServer(f, o, newTable(f, sqltest.Columns, sqltest.New(1, 40).Rows))
}

// httpFuzzPost posts a frame, which may be refused but must not fail the server.
func httpFuzzPost(t *testing.T, server *Server, path string, frame []byte) int {
	response := httpPost(server, path, frame)
	require.Less(t, response.Code, http.StatusInternalServerError)
	require.Zero(t, server.inner.Pool.Usage().RequestBytes)
	return response.Code
}

// serviceKeysFor returns a key set of zeros with a patch, if the header is a small one's.
func serviceKeysFor(header []byte, at uint, patch []byte) []byte {
	var size int64
	_, _ = keyset.Read(bytes.NewReader(frametest.Forge(wire.Keys, 1, header, nil)), func(spec *keys.Spec) (he.Engine, error) {
		size = min(spec.Size()-wire.Size(spec, 0), 4<<20)
		return nil, errors.ErrUnsupported
	})
	return frametest.Forge(wire.Keys, 1, header, frametest.Patch(make([]byte, size), at, patch))
}

// serviceUploadAfresh uploads keys and ends their grace, as their query would.
func serviceUploadAfresh(t *testing.T, server *Server, frame []byte) (digest string) {
	digest = hex.EncodeToString(frame[len(frame)-sha256.Size:])
	status := httpFuzzPost(t, server, "/v1/keys", frame)
	ticket, err := server.inner.Pool.Enter()
	require.NoError(t, err)
	defer ticket.Leave()
	require.Equal(t, status == http.StatusNoContent, ticket.Pin(digest))
	return digest
}

func FuzzKeySet(f *testing.F) {
	tiny.Rings(f)
	server := serviceFuzzServer(f, true)
	for _, sql := range serviceFuzzSQL {
		st, err := prepare(f, Local(server, ClientOptions{}), Query{SQL: sql, MaxRows: 2})
		require.NoError(f, err)
		header, _ := json.Marshal(st.Plan.Keys)
		f.Add(header, uint(40), []byte{1})
	}
	f.Fuzz(func(t *testing.T, header []byte, at uint, patch []byte) {
		httpFuzzPost(t, server, "/v1/keys", patch)
		serviceUploadAfresh(t, server, serviceKeysFor(header, at, patch))
	})
}

func FuzzQuery(f *testing.F) {
	tiny.Rings(f)
	key := NewKey()
	stored, _ := encryptTable(f, newTable(f, sqltest.Columns, sqltest.New(1, 40).Rows), key, EncryptOptions{})
	servers := []*Server{serviceFuzzServer(f, false), serviceFuzzServer(f, true), serviceServer(f, ServerOptions{Memory: 128 << 20, Threads: 1}, stored)}
	for i, server := range servers {
		for _, sql := range serviceFuzzSQL {
			if st, err := prepare(f, Local(server, ClientOptions{Key: key}), Query{SQL: sql, MaxRows: 2}); err == nil {
				r := st.Round()
				r.Header.Schema, r.Header.Keys = "$S", "$K"
				header, _ := json.Marshal(r.Header)
				f.Add(uint8(i), string(header), uint(40), []byte{1})
			}
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, text string, at uint, patch []byte) {
		server := servers[int(which)%len(servers)]
		httpFuzzPost(t, server, "/v1/query", patch)
		table, err := server.inner.Find("t")
		require.NoError(t, err)
		text = strings.Replace(text, "$S", table.Digest, 1)
		if httpFuzzPost(t, server, "/v1/check", frametest.Forge(wire.Query, 1, []byte(text), nil)) != http.StatusNoContent {
			return
		}
		var header api.QueryHeader
		require.NoError(t, json.NewDecoder(strings.NewReader(text)).Decode(&header))
		j, err := server.inner.Judge(t.Context(), &header, nil)
		require.NoError(t, err)
		spec, _ := json.Marshal(j.Keys)
		text = strings.Replace(text, "$K", serviceUploadAfresh(t, server, serviceKeysFor(spec, 0, nil)), 1)
		body := make([]byte, j.Exchange.QuerySize(header)-wire.Size(header, 0))
		httpFuzzPost(t, server, "/v1/query", frametest.Forge(wire.Query, 1, []byte(text), frametest.Patch(body, at, patch)))
	})
}

// A patch that knows nothing of the secret key gives the right rows or an error.
func FuzzAnswer(f *testing.F) {
	tiny.Rings(f)
	server := serviceServer(f, ServerOptions{})
	recordings := []*serviceRecording{
		serviceRecord(f, server, Query{SQL: "SELECT * WHERE id < 3", MaxRows: 4}),
		serviceRecord(f, server, Query{SQL: "SELECT count(*), sum(account) WHERE id < 50"}),
	}
	f.Add(false, uint(0), []byte{}, uint(0), []byte{1})
	f.Add(true, uint(9), []byte{1}, uint(200), []byte{0, 0, 128})
	f.Fuzz(func(t *testing.T, totals bool, headerAt uint, headerPatch []byte, at uint, patch []byte) {
		r := recordings[map[bool]int{true: 1}[totals]]
		want, err := r.read(r.answer)
		require.NoError(t, err)
		header, body := frametest.Split(r.answer)
		mended := frametest.Forge(wire.Answer, 1, frametest.Patch(header, headerAt, headerPatch), frametest.Patch(body, at, patch))
		for _, answer := range [][]byte{patch, frametest.Patch(r.answer, at, patch), mended} {
			if rows, err := r.read(answer); err == nil {
				require.Equal(t, want, rows)
			}
		}
	})
}

// serviceLiar publishes any schema.
type serviceLiar struct {
	api.Transport
	published []byte
}

func (l serviceLiar) Schema(context.Context, string) ([]byte, error) {
	return l.published, remote.CheckBulk(l.published)
}

func FuzzSchema(f *testing.F) {
	tiny.Rings(f)
	honest := serviceFuzzServer(f, false)
	for _, s := range []*Server{honest, serviceFuzzServer(f, true)} {
		table, err := s.inner.Find("t")
		require.NoError(f, err)
		for i := range serviceFuzzSQL {
			f.Add(table.Published, uint8(i))
		}
	}
	f.Fuzz(func(t *testing.T, published []byte, which uint8) {
		client := (*Client)(core.New(serviceLiar{server.Local{Server: honest.inner}, published}, "", core.Options{}))
		_, _ = client.Schemas(t.Context())
		p, err := prepare(t, client, Query{SQL: serviceFuzzSQL[int(which)%len(serviceFuzzSQL)], MaxRows: 2})
		if err != nil {
			return
		}
		require.NoError(t, p.Plan.Validate(), "the rings are not secure")
		r, round := serviceRecording{Prepared: p}, p.Round()
		r.secrets, err = p.Table.NewSecrets(p.Plan.Rings)
		require.NoError(t, err)
		_, r.digest, err = round.Encrypt(r.secrets, core.NoDigest)
		require.NoError(t, err)
		header := api.AnswerHeader{Engine: p.Table.Schema.Engine, Query: r.digest}
		encoded, _ := json.Marshal(header)
		body := make([]byte, min(round.Exchange.AnswerSize(header)-wire.Size(header, 0), 1<<20))
		_, _ = r.read(frametest.Forge(wire.Answer, 1, encoded, body))
	})
}
