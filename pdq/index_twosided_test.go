package pdq

import (
	"bytes"
	"compress/flate"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cloudflare/circl/oprf"
	"github.com/cloudflare/circl/zk/dleq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/oblivious"
	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestTwoSidedIndexesGiveWhatScansAndSQLiteDo(t *testing.T) {
	tiny.Rings(t)
	fetches := map[seek.Fetch]int{}
	for i, rows := range []int{1, 60, 300} {
		d := sqltest.New(*firstSeed+uint64(i), rows)
		indexes := []string{"id", "price", "day,small", "name"}
		o := ServerOptions{Engine: "clear", TwoSided: true, Indexes: indexes, MaxRows: 16 * (i % 2)}
		oracle, s := sqltest.NewOracle(t, d.Rows), localClient(t, o, newTable(t, sqltest.Columns, d.Rows), nil)
		for range 200 {
			q := Query{MaxRows: []int{1, 7, 16}[d.IntN(3)]}
			q.SQL, q.Args = d.Lookup(strings.Split(indexes[d.IntN(len(indexes))], ","))
			p, err := prepare(t, s.Client, q)
			if err != nil || p.Path == nil {
				continue
			}
			fetches[p.Path.Fetch]++
			got := outcomeOf(t, s, q)
			switch {
			case got.tooMany > 0:
				oracle.CheckCount(t, q.SQL, q.Args, got.tooMany)
			case strings.HasPrefix(q.SQL, "SELECT day"): // in the order of its values, as a scan has it
				q.Scan = true
				require.Equal(t, outcomeOf(t, s, q), got, q.SQL)
			default:
				oracle.Check(t, q.SQL+" ORDER BY 1", q.Args, got.rows)
			}
		}
	}
	assert.Greater(t, fetches[seek.Some], 20)
	assert.Greater(t, fetches[seek.All], 20)
}

// contacts has one row for most numbers, three for 1002, and nine for 1004.
func contacts(t *testing.T, rows int, secret string) *Table {
	var cells [][]any
	for i := range rows {
		for n := range map[int]int{1: 2, 2: 8}[i] + 1 {
			cells = append(cells, []any{1000 + 2*i, fmt.Sprint(secret, i, "/", 9-n), "never returned"})
		}
	}
	return newTable(t, []string{"phone", "name", "private"}, cells)
}

var contactOptions = ServerOptions{Engine: "clear", TwoSided: true, Indexes: []string{"phone"}, IndexOnly: true, Return: []string{"name"}, MaxRows: 4}

// thief is a client that downloads the whole index, and tries every token on every record.
type thief struct {
	server.Local
	*server.Served
	records []byte
}

func newThief(t *testing.T, s setting) *thief {
	th := &thief{Local: server.Local{Server: s.server.inner}, Served: s.served(t)}
	x, size := th.Served.Schema.Indexes[0], oblivious.RecordBytes(th.Served.Schema)
	all, err := th.Blob(t.Context(), x.Pages)
	require.NoError(t, err)
	for number := range x.PageCount() {
		page, err := pages.NewSeal(nil, th.Served.Schema.Salt, 0).Open(all[number*x.PageBytes:][:x.PageBytes], number)
		require.NoError(t, err)
		th.records = append(th.records, page[:len(page)/size*size]...)
	}
	th.records = th.records[:th.Served.Schema.Rows*size]
	return th
}

func (th *thief) token(t *testing.T, phone int64) oblivious.Token {
	var key oprf.PublicKey
	require.NoError(t, key.UnmarshalBinary(oblivious.Suite, th.Served.Schema.Indexes[0].Oblivious.PublicKey))
	prf, input := oprf.NewVerifiableClient(oblivious.Suite, &key), oblivious.InputOf([]value.Value{value.Int(phone)})
	blinds, request, err := prf.Blind([][]byte{input[:]})
	require.NoError(t, err)
	header, _ := json.Marshal(api.QueryHeader{Engine: "clear", Table: "t", Schema: th.Digest, Lookup: &api.Lookup{Keys: 1}})
	reply, err := th.Evaluate(t.Context(), frametest.Forge(wire.Query, 1, header, oblivious.AppendElements(nil, request.Elements)), 0)
	require.NoError(t, err)
	evaluation := &oprf.Evaluation{Proof: &dleq.Proof{}}
	require.NoError(t, evaluation.Proof.UnmarshalBinary(oblivious.Suite.Group(), reply[oblivious.ElementBytes:]))
	evaluation.Elements, err = oblivious.ParseElements(reply[:oblivious.ElementBytes])
	require.NoError(t, err)
	outputs, err := prf.Finalize(blinds, evaluation)
	require.NoError(t, err)
	return oblivious.Token(outputs[0])
}

// loot returns all that a token opens, in the order of its records.
func (th *thief) loot(token oblivious.Token) (entries []string) {
	for nth := range 12 {
		if entry, found := token.Record(th.Served.Schema.Salt, nth).Find(th.records, oblivious.RecordBytes(th.Served.Schema)); found {
			entries = append(entries, string(bytes.TrimRight(entry, "\x00")))
		}
	}
	return entries
}

func TestAClientWithEveryPageOpensOnlyWhatItAskedAbout(t *testing.T) {
	tiny.Rings(t)
	th := newThief(t, localClient(t, contactOptions, contacts(t, 200, "Quill"), nil))
	assert.Equal(t, []string{"\x01\x09Quill0/9"}, th.loot(th.token(t, 1000)), "its count and its name, with no place and no other column")
	assert.Equal(t, []string{"\x03\x09Quill1/7", "\x03\x09Quill1/8", "\x03\x09Quill1/9"}, th.loot(th.token(t, 1002)), "not in the table's order")
	assert.Equal(t, []string{"\x09"}, th.loot(th.token(t, 1004)), "beyond the owner's bound there is only a count")
	assert.Empty(t, th.loot(th.token(t, 1001)))
	guess := oblivious.InputOf([]value.Value{value.Int(1006)})
	assert.Empty(t, th.loot(oblivious.Token(guess[:])), "a key alone opens nothing")
	assert.Empty(t, th.loot(oblivious.Token{}))

	var packed bytes.Buffer
	w, err := flate.NewWriter(&packed, flate.BestCompression)
	require.NoError(t, err)
	_, err = w.Write(th.records)
	require.NoError(t, errors.Join(err, w.Close()))
	assert.GreaterOrEqual(t, packed.Len(), len(th.records), "the records have a pattern")
}

func TestATwoSidedIndexShowsOnlyThePublicShape(t *testing.T) {
	tiny.Rings(t)
	shown := func(table *Table) schema.Schema {
		s := *localClient(t, contactOptions, table, nil).served(t).Schema
		x := &s.Indexes[0]
		s.Salt, x.Pages.Digest, x.Directory, x.Oblivious.PublicKey = nil, "", schema.Blob{}, nil
		return s
	}
	rows := slices.Repeat([][]any{{7, "sixteen letters!", "x"}, {nil, nil, nil}}, 105)
	assert.Equal(t, shown(contacts(t, 200, "Q")), shown(newTable(t, []string{"phone", "name", "private"}, rows)))
}

func TestIndexOnlyRefusesScansAndNamesTheIndexes(t *testing.T) {
	tiny.Rings(t)
	s := localClient(t, contactOptions, contacts(t, 50, "Quill"), nil)
	result, err := s.Query(t.Context(), Query{SQL: "SELECT name WHERE phone IN (1000, 1001, 1002)"})
	require.NoError(t, err)
	assert.Equal(t, [][]any{{"Quill0/9"}, {"Quill1/7"}, {"Quill1/8"}, {"Quill1/9"}}, result.Rows)
	assert.Equal(t, outcome{tooMany: 10}, outcomeOf(t, s, Query{SQL: "SELECT name WHERE phone IN (1000, 1004)"}))
	for _, q := range []Query{{SQL: "SELECT name WHERE phone > 5"}, {SQL: "SELECT count(*)"}, {SQL: "SELECT name WHERE phone = 1000", Scan: true}} {
		_, err := s.Query(t.Context(), q)
		require.ErrorIs(t, err, ErrQuery)
		require.ErrorContains(t, err, "the indexes are: phone")
	}

	// The server does not rely on the client's own check.
	open := contactOptions
	open.IndexOnly = false
	p, err := prepare(t, localClient(t, open, contacts(t, 50, "Quill"), nil).Client, Query{SQL: "SELECT name WHERE phone > 5"})
	require.NoError(t, err)
	header := p.Round().Header
	header.Schema = s.served(t).Digest
	_, err = s.server.inner.Judge(t.Context(), &header, nil)
	require.ErrorIs(t, err, ErrQuery)
	_, err = NewServer(ServerOptions{IndexOnly: true}, contacts(t, 1, ""))
	require.ErrorIs(t, err, ErrOption)
}

func TestTwoSidedLookupsLookAlikeAndAreProved(t *testing.T) {
	tiny.Rings(t)
	tap := &httpTap{next: serviceServer(t, contactOptions, contacts(t, 1500, "Quill"))}
	client := httpClient(t, httpServe(t, tap), ClientOptions{})
	var first []string
	for i, list := range []string{"1, 2", "1000, 1002", "1, 1", "NULL, 'x'", "1004, 1004"} {
		before := len(tap.to(""))
		if _, err := client.Query(t.Context(), Query{SQL: "SELECT name WHERE phone IN (" + list + ")"}); err != nil {
			require.ErrorAs(t, err, new(*TooManyRowsError))
		}
		if seen := seenByServer(tap.to("")[before:]); i <= 1 {
			first = seen
		} else {
			assert.Equal(t, first, seen, list)
		}
	}
	assert.Len(t, tap.to("/v1/query"), 5)

	tap.after = func(path string, body []byte) []byte {
		if path == api.EvaluatePath { // valid elements, but not the evaluations
			return slices.Concat(body[32:64], body[:32], body[64:])
		}
		return body
	}
	_, err := client.Query(t.Context(), Query{SQL: "SELECT name WHERE phone IN (1000, 1006)"})
	require.ErrorIs(t, err, ErrDamaged, "or these keys would seem absent")
}

func TestAQuotaCountsEachKeyOnce(t *testing.T) {
	tiny.Rings(t)
	for _, twoSided := range []bool{false, true} {
		o := ServerOptions{Engine: "clear", TwoSided: twoSided, Indexes: []string{"phone"}, Token: "a", Quota: 6, QuotaPeriod: time.Hour, MaxKeySets: 1}
		url := httpServe(t, serviceServer(t, o, contacts(t, 1500, "Quill")))
		one, other := httpClient(t, url, ClientOptions{Token: "a"}), httpClient(t, url, ClientOptions{Token: "a"})
		ask := func(client *Client, list string) error {
			_, err := client.Query(t.Context(), Query{SQL: "SELECT count(*) WHERE phone IN (" + list + ")"})
			return err
		}
		require.NoError(t, ask(one, "1"))
		require.NoError(t, ask(other, "1"))
		require.NoError(t, ask(one, "1, 2, 3"), "it is padded to 4, and asked again after its keys were evicted")
		require.ErrorIs(t, ask(one, "1"), ErrBusy)
	}
}

func TestALongListBesideACommonKeyTakesLittleMemory(t *testing.T) {
	tiny.Rings(t)
	cells, list := slices.Repeat([][]any{{-1, "common"}}, 1000), make([]int, 512)
	for i := range list {
		list[i] = i
	}
	s := localClient(t, ServerOptions{Engine: "clear", TwoSided: true, Indexes: []string{"phone"}},
		newTable(t, []string{"phone", "name"}, append(cells, []any{7, "rare"})), nil)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := outcomeOf(t, s, Query{SQL: "SELECT name WHERE phone IN (?)", Args: []any{list}, MaxRows: 1024})
	runtime.ReadMemStats(&after)
	assert.Equal(t, [][]any{{"rare"}}, got.rows)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(40<<20))
}

func TestAnEmptyListGoesThroughAnIndex(t *testing.T) {
	tiny.Rings(t)
	q := Query{SQL: "SELECT count(*) WHERE phone IN (?)", Args: []any{[]int{}}}
	for _, o := range []ServerOptions{contactOptions, {Engine: "clear", Indexes: []string{"phone"}}, {Engine: "clear"}} {
		result, err := localClient(t, o, contacts(t, 20, "Quill"), nil).Query(t.Context(), q)
		require.NoError(t, err)
		assert.Equal(t, [][]any{{int64(0)}}, result.Rows)
		assert.Equal(t, o.Indexes != nil, result.Stats.Access == "index")
	}
}
