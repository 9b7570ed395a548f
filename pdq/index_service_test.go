package pdq

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// countingEngine is the cleartext engine with a count of the server's operations.
type countingEngine struct {
	cleartext.Engine
	name  string
	count *atomic.Int64
}

func (e countingEngine) Name() string { return e.name }

func (e countingEngine) NewRing(p he.Params) (he.Ring, error) {
	ring, err := e.Engine.NewRing(p)
	return countingRing{ring, e.count}, err
}

type countingRing struct {
	he.Ring
	count *atomic.Int64
}

func (r countingRing) NewEvaluator(keys []he.Key) (he.Evaluator, error) {
	e, err := r.Ring.NewEvaluator(keys)
	return countingEvaluator{e, r.count}, err
}

type countingEvaluator struct {
	he.Evaluator
	count *atomic.Int64
}

func (e countingEvaluator) Rotate(level int, ct he.Ciphertext, galois []uint64) ([]he.Ciphertext, error) {
	e.count.Add(int64(len(galois)))
	return e.Evaluator.Rotate(level, ct, galois)
}

func (e countingEvaluator) MaskedProduct(ctx context.Context, p he.Product, threads int) error {
	e.count.Add(int64(len(p.Galois) * len(p.Sums[0])))
	return e.Evaluator.MaskedProduct(ctx, p, threads)
}

// seenByServer returns all of some trips that does not look random.
func seenByServer(trips []httpTrip) (seen []string) {
	for _, trip := range trips {
		var header []byte
		if len(trip.request) > 0 {
			header, _ = frametest.Split(trip.request)
		}
		seen = append(seen, fmt.Sprint(trip.path, trip.status, len(trip.request), len(trip.response), string(header)))
	}
	return seen
}

func TestLookupsOfOneShapeCauseTheSameRequestsAndWork(t *testing.T) {
	tiny.Rings(t)
	engine := countingEngine{name: t.Name(), count: new(atomic.Int64)}
	he.Register(engine)
	tap := &httpTap{next: serviceServer(t, ServerOptions{Engine: engine.name, Indexes: phoneIndexes}, phoneBook(t, 4000))}
	client := httpClient(t, httpServe(t, tap), ClientOptions{})
	for _, family := range [][]string{
		{"phone = 1000", "phone = 5000", "phone = 5001", "phone = 8998", "phone = 7", "phone = 1e30", "phone = 'x'", "phone = NULL"},
		{"town = 'Capital'", "town = 'Town 7'", "town = 'Atlantis'", "town = ''"},
		{"phone < 1010", "phone > 0", "phone >= 1e9", "phone <= NULL"},
		{"phone BETWEEN 2000 AND 2010", "phone NOT BETWEEN 1004 AND 8990", "phone BETWEEN 9 AND 1", "phone BETWEEN 0 AND 1e9"},
		{"phone IN (1000, 3000, 5000, 7000, 8000)", "phone IN (1, 1, 1, 1, 1, 1, NULL, 1)"},
		{"town = 'Capital' AND phone > 8990", "town = 'x' AND phone < 0"},
		{"phone = 1002 AND name LIKE '%a%'", "phone = 1 AND name LIKE '%z%'"},
		{"code LIKE '01e%'", "code LIKE 'z%'", "code LIKE '%'"},
	} {
		var first []string
		for i, where := range append(family[:1:1], family...) { // the first time brings keys and a directory
			before := len(tap.to(""))
			engine.count.Store(0)
			if _, err := client.Query(t.Context(), Query{SQL: "SELECT id WHERE " + where, MaxRows: 8}); err != nil {
				require.ErrorAs(t, err, new(*TooManyRowsError), where)
			}
			seen := append(seenByServer(tap.to("")[before:]), fmt.Sprint(engine.count.Load()))
			if i <= 1 {
				first = seen
			}
			require.Contains(t, seen[len(seen)-2], `"lookup"`, where)
			assert.Equal(t, first, seen, where)
		}
	}
	assert.Len(t, tap.to("/v1/keys"), 1, "one key set serves all lookups")
}

func TestTheDirectoryIsFetchedOncePerVersion(t *testing.T) {
	tiny.Rings(t)
	server := serviceServer(t, ServerOptions{Engine: "clear", Indexes: []string{"phone"}}, phoneBook(t, 1000))
	url, folder := httpServe(t, server), t.TempDir()
	fetched := func(o ClientOptions) bool {
		o.KeyDir = folder
		result, err := httpClient(t, url, o).Query(t.Context(), Query{SQL: "SELECT id WHERE phone = 1004"})
		require.NoError(t, err)
		require.Equal(t, []int{2}, ids(result))
		return result.Stats.DirectoryBytes > 0
	}
	assert.True(t, fetched(ClientOptions{}))
	assert.False(t, fetched(ClientOptions{}))
	assert.True(t, fetched(ClientOptions{FreshKey: true}), "a cache would link its queries")
	kept, err := filepath.Glob(filepath.Join(folder, "*.blob"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(kept[0], []byte("damaged"), 0o600))
	assert.True(t, fetched(ClientOptions{}))
	require.NoError(t, server.SetTables(phoneBook(t, 1100)))
	assert.True(t, fetched(ClientOptions{}))
	assert.False(t, fetched(ClientOptions{}))
}

func TestADamagedPageOrDirectoryIsAnError(t *testing.T) {
	tiny.Rings(t)
	q := Query{SQL: "SELECT id WHERE phone = 1000"}
	for name, rows := range map[string]int{"fetched privately": 1000, "fetched whole": 5} {
		for _, damage := range []func(x schema.Index) (schema.Blob, int){
			func(x schema.Index) (schema.Blob, int) { return x.Pages, 0 },
			func(x schema.Index) (schema.Blob, int) { return x.Pages, x.PageBytes - 1 },
			func(x schema.Index) (schema.Blob, int) { return x.Directory, 2 },
		} {
			s := localClient(t, ServerOptions{Memory: -1, Indexes: []string{"phone"}}, phoneBook(t, rows), nil)
			blob, at := damage(s.served(t).Schema.Indexes[0])
			held, err := server.Local{Server: s.server.inner}.Blob(t.Context(), blob)
			require.NoError(t, err)
			held[at] ^= 1 // in the server's own memory
			_, err = s.Query(t.Context(), q)
			require.ErrorIs(t, err, ErrDamaged, name)
		}
	}
}

func TestUnfitLookupsAreRefused(t *testing.T) {
	tiny.Rings(t)
	s := localClient(t, ServerOptions{Indexes: []string{"phone"}}, phoneBook(t, 1000), nil)
	p, err := prepare(t, s.Client, Query{SQL: "SELECT id WHERE phone = 1000"})
	require.NoError(t, err)
	for _, spoil := range []func(*api.Lookup){
		func(l *api.Lookup) { l.Index = 1 }, func(l *api.Lookup) { l.Index = -1 }, func(l *api.Lookup) { l.Keys = 0 },
		func(l *api.Lookup) { l.Lanes = 0 }, func(l *api.Lookup) { l.Lanes = 6 }, func(l *api.Lookup) { l.Giant = 0 },
		func(l *api.Lookup) { l.Baby = 1 << 40 }, func(l *api.Lookup) { l.Bundle = 1 << 40 }, func(l *api.Lookup) { l.Selectors = 1 << 40 },
		func(l *api.Lookup) { l.Baby, l.Giant = 2, 1 },
	} {
		header := p.LookupRound().Header
		_, err := s.server.inner.Judge(t.Context(), &header, nil)
		require.NoError(t, err)
		spoil(header.Lookup)
		_, err = s.server.inner.Judge(t.Context(), &header, nil)
		require.ErrorIs(t, err, ErrDamaged, "%+v", header.Lookup)
	}
}
