//go:build released && unix

package released

import (
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pairing is one table on a released server and on today's.
type pairing struct {
	user
	old            version
	oldURL, newURL string
	clientFlags    []string
}

func (u user) pair(t *testing.T, old version, serverArgs, clientFlags []string) pairing {
	return pairing{u, old, u.serve(t, old, serverArgs...), u.serve(t, today, serverArgs...), clientFlags}
}

// check asks each server with the other version's client.
func (p pairing) check(t *testing.T, q query, want outcome) {
	t.Helper()
	same(t, q, want, p.ask(t, p.old, p.newURL, q, p.clientFlags...), "the released client on today's server")
	same(t, q, want, p.ask(t, today, p.oldURL, q, p.clientFlags...), "today's client on the released server")
}

func TestClientsAndServersMix(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u := newUser(t)
		u.encrypt(t, old)
		plain := u.pair(t, old, []string{"people.csv"}, nil)
		twoSided := u.pair(t, old, []string{"people.csv", "--two-sided"}, nil)
		encrypted := u.pair(t, old, []string{"people.pdq"}, []string{"--key", "owner.key"})
		for _, q := range queries {
			// A small bound saves time. The other tests have the default one.
			q.flags = append([]string{"--max-rows", "16"}, q.flags...)
			t.Run(q.name, func(t *testing.T) {
				want := u.reference(t, old, "people.csv", q)
				t.Run("file", func(t *testing.T) { same(t, q, want, u.ask(t, today, "people.csv", q), "today's pdq") })
				t.Run("plain", func(t *testing.T) { plain.check(t, q, want) })
				t.Run("two-sided", func(t *testing.T) {
					want := want
					if q.unsorted {
						want = u.reference(t, old, "people.csv", q, "--two-sided")
					}
					twoSided.check(t, q, want)
				})
				if !q.clearOnly {
					t.Run("encrypted", func(t *testing.T) { encrypted.check(t, q, want) })
				}
			})
		}
	})
}

// A small table fills a corner of one ciphertext. This one spans several in any
// ring, and has more rows than the least plaintext prime can number.
func TestClientsAndServersMixOnManyRows(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		var table strings.Builder
		table.WriteString("id,residue\n")
		for id := range 70000 {
			fmt.Fprintf(&table, "%d,%d\n", id, id%997)
		}
		u := newUser(t)
		write(t, table.String(), u.home, "long.csv")
		for _, server := range [][]string{{"long.csv"}, {"long.csv", "--two-sided"}} {
			long := u.pair(t, old, server, nil)
			for _, q := range []query{
				{sql: "SELECT id WHERE residue = 5"},
				{sql: "SELECT id WHERE residue = 5", flags: []string{"--max-rows", "8"}, tooMany: "71 rows match"},
				{sql: "SELECT sum(id) WHERE residue < 500"},
			} {
				long.check(t, q, u.reference(t, old, "long.csv", q))
			}
		}
	})
}

func TestTokenAndSchemaCrossVersions(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u := newUser(t)
		write(t, "sesame\n", u.home, "token")
		p := u.pair(t, old, []string{"people.csv", "--token-file", "token"}, nil)
		schema := func(v version, url string) string {
			return u.output(t, v, "schema", url, "--token-file", "token", "--format", "csv")
		}
		want := schema(old, p.oldURL)
		assert.Equal(t, want, schema(old, p.newURL), "the released client on today's server")
		assert.Equal(t, want, schema(today, p.oldURL), "today's client on the released server")

		refused := u.run(t, old, "schema", p.oldURL).status
		require.NotZero(t, refused)
		assert.Equal(t, refused, u.run(t, old, "schema", p.newURL).status)
		assert.Equal(t, refused, u.run(t, today, "schema", p.oldURL).status)
	})
}

func TestHealthAndMetricsStay(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u := newUser(t)
		p := u.pair(t, old, []string{"people.csv"}, nil)
		assert.Equal(t, get(t, p.oldURL+"/healthz"), get(t, p.newURL+"/healthz"))
		metrics := func(url string) []string {
			u.output(t, old, "query", url, queries[0].sql) // some metrics appear with their first sample
			return regexp.MustCompile(`# TYPE pdq_.*`).FindAllString(get(t, url+"/metrics"), -1)
		}
		want := metrics(p.oldURL)
		require.NotEmpty(t, want)
		assert.Subset(t, metrics(p.newURL), want)
	})
}

func get(t *testing.T, url string) string {
	t.Helper()
	response, err := http.Get(url)
	require.NoError(t, err)
	defer response.Body.Close()
	require.Equal(t, http.StatusOK, response.StatusCode, url)
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return string(body)
}
