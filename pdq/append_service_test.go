package pdq

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func keyThree(t *testing.T, client *Client) (*Result, error) {
	return client.Query(t.Context(), Query{SQL: "SELECT count(*) WHERE key = 3"})
}

func TestAServedTableTakesUpAppendsAndClientsFetchOnlyThose(t *testing.T) {
	tiny.Rings(t)
	for _, o := range []EncryptOptions{byKey, {Engine: "clear"}} {
		s := newStock(t, idRows(t, 0, 900), o)
		table := s.open(t)
		tap := &httpTap{next: serviceServer(t, ServerOptions{}, table)}
		url, folder := httpServe(t, tap), t.TempDir()
		for appends := range 6 {
			before := len(tap.to(""))
			result, err := keyThree(t, httpClient(t, url, ClientOptions{Key: s.key, KeyDir: folder}))
			require.NoError(t, err)
			assert.Equal(t, [][]any{{int64(90 + appends)}}, result.Rows)
			assert.Equal(t, 900+10*appends, result.Stats.Rows)
			if appends > 0 {
				assert.Len(t, tap.to("")[before:], 3, "the catalog, one piece of the log, and the query")
			}
			s.append(t, idRows(t, 0, 10))
			if appends%2 == 0 { // as rsync does
				require.NoError(t, os.WriteFile(s.path+".new", s.bytes(t), 0o600))
				require.NoError(t, os.Rename(s.path+".new", s.path))
			}
			require.True(t, table.Refresh())
		}
		_, err := Compact(t.Context(), s.path, s.key, CompactOptions{})
		require.NoError(t, err)
		assert.False(t, table.Refresh())
	}
}

func TestAClientThatWouldLeaveOutAppendedRowsIsRefused(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 9), EncryptOptions{Engine: "clear"})
	s.append(t, idRows(t, 0, 9))
	client := s.client(t)
	p, err := prepare(t, client.Client, Query{SQL: "SELECT count(*)"})
	require.NoError(t, err)
	header := p.Round().Header
	header.Merges = false
	_, err = client.server.inner.Judge(t.Context(), &header, nil)
	require.ErrorContains(t, err, "upgrade the client")
}

func TestAClientNoticesAnEarlierState(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 20), byKey)
	states := [][]byte{s.bytes(t)}
	for step := range 4 {
		if step == 2 {
			_, err := Compact(t.Context(), s.path, s.key, CompactOptions{})
			require.NoError(t, err)
		} else {
			s.append(t, idRows(t, 0, 10))
		}
		states = append(states, s.bytes(t))
	}
	folder := t.TempDir()
	ask := func(state []byte) error {
		s.put(t, state)
		_, err := keyThree(t, httpClient(t, httpServe(t, serviceServer(t, ServerOptions{}, s.open(t))), ClientOptions{Key: s.key, KeyDir: folder}))
		return err
	}
	for i, state := range states {
		require.NoError(t, ask(state))
		for _, earlier := range states[:i] {
			require.ErrorContains(t, ask(earlier), "lacks changes that this client has seen")
		}
	}
	s.put(t, states[3])
	s.append(t, idRows(t, 0, 1))
	s.append(t, idRows(t, 0, 1))
	require.ErrorIs(t, ask(s.bytes(t)), ErrDamaged, "a longer history that lacks a seen append")
}

// forged returns a file whose frame has been edited, with all its digests and checksums
// mended, as a server could.
func forged(t *testing.T, file []byte, edit func(s *schema.Schema, body []byte)) []byte {
	header, body := frametest.Split(file)
	var s schema.Schema
	require.NoError(t, json.Unmarshal(header, &s))
	body = slices.Clone(body)
	edit(&s, body)
	header, _ = json.Marshal(&s)
	return frametest.Forge(wire.Table, 2, header, body)
}

func TestForgeriesAreCaught(t *testing.T) {
	tiny.Rings(t)
	o := EncryptOptions{Engine: "clear", Indexes: []string{"id"}}
	s, twin := newStock(t, idRows(t, 0, 3000), o), &stock{path: filepath.Join(t.TempDir(), "t.pdq")}
	twin.key = s.key
	require.NoError(t, Encrypt(t.Context(), twin.path, idRows(t, 0, 3000), s.key, o))
	base, x := s.bytes(t), s.client(t).served(t).Schema.Indexes[0]
	_, twinBody := frametest.Split(twin.bytes(t))
	page := func(body []byte, n int) []byte { return body[int(x.Directory.Bytes)+n*x.PageBytes:][:x.PageBytes] }
	var entries [][]byte
	for _, each := range []*stock{s, s, twin} {
		before := len(each.bytes(t))
		each.append(t, idRows(t, 0, 1))
		entries = append(entries, each.bytes(t)[before:])
	}
	for name, file := range map[string][]byte{
		"a forged page":          forged(t, base, func(_ *schema.Schema, body []byte) { page(body, 0)[3] ^= 1 }),
		"swapped pages":          forged(t, base, func(_ *schema.Schema, body []byte) { copy(page(body, 0), page(body, 1)) }),
		"another table's page":   forged(t, base, func(_ *schema.Schema, body []byte) { copy(page(body, 0), page(twinBody, 0)) }),
		"a page left out":        forged(t, base, func(_ *schema.Schema, body []byte) { clear(page(body, 0)) }),
		"another directory":      forged(t, base, func(_ *schema.Schema, body []byte) { copy(body, twinBody[:x.Directory.Bytes]) }),
		"fewer rows":             forged(t, base, func(s *schema.Schema, _ []byte) { s.Rows-- }),
		"renamed columns":        forged(t, base, func(s *schema.Schema, _ []byte) { s.Columns[0].Name, s.Columns[1].Name = "key", "id" }),
		"an append left out":     slices.Concat(base, entries[1]),
		"swapped appends":        slices.Concat(base, entries[1], entries[0]),
		"an append twice":        slices.Concat(base, entries[0], entries[0]),
		"another table's append": slices.Concat(base, entries[2]),
	} {
		s.put(t, file)
		_, err := s.client(t).Query(t.Context(), Query{SQL: "SELECT * WHERE id = 0"})
		require.ErrorIs(t, err, ErrDamaged, name)
		_, _, err = Decrypt(t.Context(), s.open(t), s.key)
		require.ErrorIs(t, err, ErrDamaged, name)
	}
}

func TestDecryptAuthenticatesTheCiphertextsOfScansToo(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 9), EncryptOptions{Indexes: []string{"id"}, Search: []string{"key"}})
	s.put(t, forged(t, s.bytes(t), func(_ *schema.Schema, body []byte) { body[len(body)-100] ^= 1 }))
	_, _, err := Decrypt(t.Context(), s.open(t), s.key)
	require.ErrorContains(t, err, "has been altered")
	_, err = Compact(t.Context(), s.path, s.key, CompactOptions{})
	require.ErrorIs(t, err, ErrDamaged, "compaction would vouch for a forgery")
}

func TestDamageToAppendedRowsIsReported(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 2), byKey)
	start := len(s.bytes(t))
	s.append(t, idRows(t, 2, 4))
	whole := s.bytes(t)
	for at := start; at < len(whole)-1; at += 1 + (at-start)/20 {
		s.put(t, frametest.Patch(whole, uint(at), []byte{1 << (at % 8)}))
		_, err := Open(t.Context(), s.path, ReadOptions{})
		require.ErrorIs(t, err, ErrDamaged, "byte %d", at-start)
	}
}

// Every release must open these files, which are in a tiny ring to keep them small.
func TestKeptSamplesOfFormat2Open(t *testing.T) {
	tiny.Rings(t)
	key, err := LoadKey("testdata/format1/owner.key")
	require.NoError(t, err)
	more := newTable(t, []string{"name", "born", "owes", "note"}, [][]any{{"Cedar Longwhistle the Younger", nil, Decimal("0.125"), "new"}})
	for name, o := range map[string]EncryptOptions{"index": {Indexes: []string{"name", "born,owes"}}, "both": {Indexes: []string{"name"}, Search: []string{"born"}}, "scan": {Search: []string{"name"}}} {
		s := &stock{"testdata/format2/" + name + ".pdq", key}
		if _, err := os.Stat(s.path); err != nil && *addSamples {
			require.NoError(t, Encrypt(t.Context(), s.path, patientTable(t), key, o))
			s.append(t, more)
		}
		want := slices.Concat(patients, rowsOf(more))
		assert.Equal(t, want, decrypted(t, s.open(t), key), name)
		result, err := Local(serviceServer(t, ServerOptions{}, s.open(t)), ClientOptions{Key: key}).Query(t.Context(), Query{SQL: "SELECT * WHERE name > 'B'"})
		require.NoError(t, err)
		assert.Equal(t, want[1:], result.Rows, name)
	}
}

func TestCompactConvertsFormat1(t *testing.T) {
	tiny.Rings(t)
	key, err := LoadKey("testdata/format1/owner.key")
	require.NoError(t, err)
	for _, engine := range realEngines() {
		s := &stock{filepath.Join(t.TempDir(), "t.pdq"), key}
		s.put(t, (&stock{path: "testdata/format1/" + engine + ".pdq"}).bytes(t))
		_, err := Compact(t.Context(), s.path, key, CompactOptions{})
		require.NoError(t, err)
		assert.EqualValues(t, 2, s.bytes(t)[6])
		assert.Equal(t, patients, decrypted(t, s.open(t), key))
		assert.Equal(t, patients[1:], outcomeOf(t, s.client(t), Query{SQL: "SELECT * WHERE owes < 0"}).rows)
	}
}
