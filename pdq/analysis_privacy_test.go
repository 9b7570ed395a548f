package pdq

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// tapped serves a table over HTTP, and returns a client whose requests the tap records.
func tapped(t *testing.T, o ServerOptions, table *Table) (*Client, *httpTap) {
	t.Helper()
	o.Engine = "clear"
	tap := &httpTap{next: serviceServer(t, o, table)}
	return httpClient(t, httpServe(t, tap), ClientOptions{}), tap
}

// take returns the trips so far, and forgets them.
func (tap *httpTap) take() []httpTrip {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	trips := tap.trips
	tap.trips = nil
	return trips
}

func TestNoSecretConstantIsInAnyRequest(t *testing.T) {
	tiny.Rings(t)
	d := sqltest.New(*firstSeed+5, 70)
	d.Leaky = true
	client, tap := tapped(t, ServerOptions{}, newTable(t, sqltest.Columns, d.Rows))
	refused, searched := 0, 0
	for range 120 {
		q := Query{MaxRows: 8}
		q.SQL, q.Top = d.Analysis()
		_, err := client.Query(t.Context(), q)
		if _, tooMany := errors.AsType[*TooManyRowsError](err); err != nil && !tooMany {
			require.ErrorContains(t, err, "to let the server see it", q.SQL)
			refused++
		}
		for _, trip := range tap.take() {
			for _, secret := range d.Secrets {
				require.NotContains(t, trip.headers+string(trip.request), secret, "%s: %s", trip.path, q.SQL)
				if trip.path == api.ViewPath {
					searched++
				}
			}
		}
	}
	assert.Greater(t, refused, 10)
	assert.Greater(t, searched, 60)
}

// seenBy returns what a server sees of the queries and views among some trips.
func seenBy(trips []httpTrip) (seen []string) {
	keys := regexp.MustCompile(`"keys":"\w*"`)
	for _, trip := range trips {
		if trip.path == api.ViewPath || trip.path == api.QueryPath {
			header := trip.request[16 : 16+binary.LittleEndian.Uint32(trip.request[8:])]
			seen = append(seen, fmt.Sprint(trip.path, len(trip.request), len(trip.response), string(keys.ReplaceAll(header, nil))))
		}
	}
	return seen
}

func TestRoundsAreAlikeWhateverMatches(t *testing.T) {
	tiny.Rings(t)
	client, tap := tapped(t, ServerOptions{}, numbered(t, 200, func(row int) any { return row % 3 }))
	for sql, rounds := range map[string]int{
		"SELECT * WHERE id > ?1 ORDER BY key DESC LIMIT ?2 OFFSET ?2":                             2,
		"SELECT * ORDER BY key LIMIT ?2 OFFSET ?1":                                                1,
		"SELECT key, max(id) WHERE id > ?1 GROUP BY key LIMIT ?2":                                 2,
		"SELECT key, sum(id), count(DISTINCT id) WHERE id > ?1 GROUP BY key HAVING count(*) > ?2": 2,
	} {
		var first []string
		for _, args := range [][]any{{5, 3}, {198, 3}, {999, 3}, {0, 0}, {0, 50}} {
			_, err := client.Query(t.Context(), Query{SQL: sql, Args: args, MaxRows: 8, Top: true})
			if _, tooMany := errors.AsType[*TooManyRowsError](err); !tooMany {
				require.NoError(t, err, sql)
			}
			require.Len(t, tap.to(api.QueryPath), rounds, "%s %v", sql, args)
			seen := seenBy(tap.take())
			if first == nil {
				first = seen
			}
			assert.Equal(t, first, seen, "%s %v", sql, args)
		}
	}
}

func TestTheSecondRoundFollowsAFirstThatFails(t *testing.T) {
	tiny.Rings(t)
	client, tap := tapped(t, ServerOptions{}, numbered(t, 200, func(row int) any { return row % 3 }))
	tap.after = func(path string, body []byte) []byte {
		if path == api.QueryPath && len(tap.to(path)) == 0 {
			return spoil(t, body)
		}
		return body
	}
	_, err := client.Query(t.Context(), Query{SQL: "SELECT * WHERE id > 5 ORDER BY key LIMIT 3", MaxRows: 8, Top: true})
	require.ErrorContains(t, err, "does not decode")
	assert.Len(t, tap.to(api.QueryPath), 2)
}

// spoil changes an answer's sums, and mends its checksum.
func spoil(t *testing.T, answer []byte) []byte {
	t.Helper()
	body := answer[:len(answer)-sha256.Size]
	body[len(body)-1] ^= 1
	body[len(body)-2] ^= 0xff
	sum := sha256.Sum256(body)
	return append(body, sum[:]...)
}

func TestOrderIsShownOnlyWhereTheQueryCouldNotWork(t *testing.T) {
	tiny.Rings(t)
	client, tap := tapped(t, ServerOptions{}, numbered(t, 40, func(row int) any { return row % 20 }))
	for _, q := range []Query{
		{SQL: "SELECT id WHERE id < 5 ORDER BY key LIMIT 2", MaxRows: 8},
		{SQL: "SELECT DISTINCT key WHERE id < 5", MaxRows: 8},
		{SQL: "SELECT id ORDER BY key * 7 LIMIT 2", MaxRows: 40},
		{SQL: "SELECT sum(key * 2), count(id) WHERE id < 5"},
	} {
		_, err := client.Query(t.Context(), q)
		require.NoError(t, err, q.SQL)
		for _, seen := range seenBy(tap.take()) {
			assert.NotContains(t, seen, "view", q.SQL)
		}
	}
	_, err := client.Query(t.Context(), Query{SQL: "SELECT id WHERE id > 5 ORDER BY key LIMIT 2", MaxRows: 8})
	require.ErrorContains(t, err, "with --top")
	assert.Empty(t, tap.to(api.ViewPath))
}

func TestTwoSidedGroupsWithoutMatchesStayUnknown(t *testing.T) {
	tiny.Rings(t)
	table := func(others func(row int) string) *Table {
		rows := [][]any{{1, "Ulm", 5}, {1, "Ulm", 7}, {1, "Ely", 1}}
		for row := range 60 {
			rows = append(rows, []any{2, others(row), row})
		}
		return newTable(t, []string{"key", "town", "pay"}, rows)
	}
	q := Query{SQL: "SELECT upper(town), count(*), sum(pay) WHERE key = 1 GROUP BY 1"}
	var outlines []string
	for _, others := range []func(int) string{func(int) string { return "Ulm" }, func(row int) string { return fmt.Sprint("Hidden", row%20) }} {
		client, tap := tapped(t, ServerOptions{TwoSided: true}, table(others))
		result, err := client.Query(t.Context(), q)
		require.NoError(t, err)
		assert.Equal(t, "[[ELY 1 1] [ULM 2 12]]", fmt.Sprint(result.Rows))
		outlines = append(outlines, fmt.Sprint(string(tap.to(api.ViewPath)[0].response), len(tap.to(api.QueryPath)[0].response)))
	}
	assert.Equal(t, outlines[0], outlines[1])
}

func TestTheOwnersLimitsHoldForViews(t *testing.T) {
	tiny.Rings(t)
	rows := make([][]any, 20)
	for i := range rows {
		rows[i] = []any{i, fmt.Sprint("name", i), fmt.Sprint("pin", i)}
	}
	table := newTable(t, []string{"id", "name", "pin"}, rows)
	client, tap := tapped(t, ServerOptions{TwoSided: true, Search: []string{"id", "pin"}, Return: []string{"id", "name"}, MaxRows: 4}, table)
	for sql, want := range map[string]string{
		"SELECT id WHERE lower(name) = 'a'":     "to be searched",
		"SELECT count(*) GROUP BY length(pin)":  `column "pin" to be returned`,
		"SELECT sum(length(pin))":               "to be returned",
		"SELECT id WHERE name || pin = 'a'":     "to be searched",
		"SELECT name, count(*) GROUP BY name":   "more than 4 such groups",
		"SELECT DISTINCT name":                  "20 rows match",
		"SELECT name LIMIT 2 OFFSET 7":          "a two-sided table does not find the top rows",
		"SELECT id WHERE date(id, pin) IS NULL": "it fails in some row",
	} {
		_, err := client.Query(t.Context(), Query{SQL: sql})
		require.ErrorContains(t, err, want, sql)
	}
	for _, trip := range tap.take() {
		assert.NotRegexp(t, `(name|pin)\d`, string(trip.response), trip.path)
	}

	// The server does not rely on the client's own checks.
	s := localClient(t, ServerOptions{Engine: "clear", TwoSided: true, Return: []string{"id"}}, table, nil)
	for view, want := range map[string]string{
		`{"groups":[{"op":"column","column":2}],"max_groups":30}`:                           "to be returned",
		`{"order":[{"by":{"op":"column"}}],"height":1}`:                                     "does not put its rows in order",
		`{"columns":[{"op":"column","column":3}]}`:                                          "a column that there is not",
		`{"columns":[{"op":"substr","args":[{"op":"column"}]}]}`:                            "takes 2 to 3 arguments",
		`{"columns":[{"op":"constant","value":"201/0"}]}`:                                   "spelled impossibly",
		`{"columns":[{"op":"ifnull","args":[{"op":"column"},{"op":"column","column":1}]}]}`: "only numbers or only text",
	} {
		header := api.QueryHeader{Engine: "clear", Table: "t", Schema: s.served(t).Digest}
		require.NoError(t, json.Unmarshal([]byte(view), &header.Shape.View))
		_, err := s.server.inner.Judge(t.Context(), &header, nil)
		require.ErrorIs(t, err, ErrQuery, view)
		require.ErrorContains(t, err, want, view)
	}
}

func TestExplainListsWhatIsSeenAndFailsAsTheQueryWould(t *testing.T) {
	tiny.Rings(t)
	table := newTable(t, sqltest.Columns, sqltest.New(1, 200).Rows)
	client, tap := tapped(t, ServerOptions{}, table)
	for group, want := range map[string]string{"kind": `0.5, '%Y', 2, 1.25`, "name || note": `0.5, '%Y', 2`} { // the second has too many groups
		text, err := client.Explain(t.Context(), Query{SQL: "SELECT substr(" + group + ", 2), sum(price * 1.25), sum(small > 77), count(*) + 66 " +
			"WHERE small * public(0.5) > 55 AND strftime('%Y', day) = '1944' GROUP BY 1 HAVING count(*) > 33"})
		require.NoError(t, err)
		assert.Contains(t, text, "\n  constants   "+want+"\n")
		assert.NotContains(t, text, "function f")
	}
	assert.Empty(t, tap.to(api.QueryPath))

	client, tap = tapped(t, ServerOptions{MaxWork: time.Nanosecond}, table)
	q := Query{SQL: "SELECT id WHERE small = 3"}
	_, explained := client.Explain(t.Context(), q)
	assert.False(t, slices.ContainsFunc(tap.take(), func(trip httpTrip) bool { return len(trip.request) > 0 }), "it has sent the shape")
	_, err := client.Query(t.Context(), q)
	require.ErrorIs(t, explained, ErrTooCostly)
	assert.Equal(t, err.Error(), explained.Error())
}

// Engine "clear" draws no noise, so its answers to one request differ only by their labels.
func TestEachAnswerLabelsTwoSidedGroupsAnew(t *testing.T) {
	tiny.Rings(t)
	table := numbered(t, 60, func(row int) any { return row % 20 })
	for twoSided, want := range map[bool]int{false: 1, true: 3} {
		client, tap := tapped(t, ServerOptions{TwoSided: twoSided}, table)
		_, err := client.Query(t.Context(), Query{SQL: "SELECT key, count(*) WHERE id < 10 GROUP BY key"})
		require.NoError(t, err)
		asked, answers := tap.to(api.QueryPath)[0], map[string]bool{}
		for range 3 {
			again := httptest.NewRecorder()
			tap.ServeHTTP(again, httptest.NewRequest(http.MethodPost, asked.path, bytes.NewReader(asked.request)))
			require.Equal(t, http.StatusOK, again.Code, again.Body)
			answers[again.Body.String()] = true
		}
		assert.Equal(t, want, len(answers), "two-sided: %t", twoSided) //nolint:testifylint // Len would print the answers
	}
}
