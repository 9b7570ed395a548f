package pdq

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/seek"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/server/shard"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func shardsAgainstSQLite(t *testing.T, engine string, m mode, tables, queries int) {
	for i := range tables {
		seed := *firstSeed + uint64(i)
		t.Run(fmt.Sprintf("%s/%s/seed %d", engine, m, seed), func(t *testing.T) {
			t.Parallel()
			d := sqltest.New(seed, []int{600, 1100, 1, 129}[i%4])
			d.Encrypted, d.Unplaced = m == encryptedMode, m == twoSidedMode
			oracle, table := sqltest.NewOracle(t, d.Rows), newTable(t, sqltest.Columns, d.Rows)
			var key *Key
			if m == encryptedMode {
				key = NewKey()
				table, _ = encryptTable(t, table, key, EncryptOptions{Engine: engine})
			}
			whole := localClient(t, ServerOptions{Engine: engine, TwoSided: m == twoSidedMode}, table, key)
			s := spreadOut(t, whole, key, []int{3, 2, 5, 1}[i%4], nil)
			for range queries {
				q := Query{MaxRows: min(len(d.Rows), 32)}
				q.SQL, q.Args = d.Query()
				if got := outcomeOf(t, s, q); got.tooMany > 0 {
					oracle.CheckCount(t, q.SQL, q.Args, got.tooMany)
				} else {
					oracle.Check(t, q.SQL, q.Args, got.rows)
				}
			}
		})
	}
}

func TestShardsGiveWhatSQLiteDoes(t *testing.T) {
	tiny.Rings(t)
	shardsAgainstSQLite(t, "clear", plainMode, 4, 6)
	for _, engine := range realEngines() {
		for _, m := range modes {
			shardsAgainstSQLite(t, engine, m, 1, 2)
		}
	}
}

func longRows(t *testing.T, rows int) *Table {
	all := make([][]any, rows)
	for i := range all {
		all[i] = []any{i, fmt.Sprint("row ", i, strings.Repeat(".", 40))}
	}
	return newTable(t, []string{"id", "note"}, all)
}

// Shards that send their outputs add no noise, so a client need not know of them.
func TestShardsThatDoNotMergeGiveOneServersAnswer(t *testing.T) {
	tiny.Rings(t)
	for _, m := range modes {
		s := clientIn(t, m, ServerOptions{}, numbered(t, 700, func(row int) any { return row % 300 }))
		for _, sql := range []string{"SELECT sum(id) WHERE key > 77", "SELECT id WHERE key = 5"} {
			p := newParties(t, s, Query{SQL: sql, MaxRows: 4})
			alone, form := p.answer(t), packing.Partial{Level: p.Plan.Comp.Level, FloodBits: p.Plan.Noise.FloodBits}
			ring, err := p.job.Engine.NewRing(p.Plan.Comp.Small)
			require.NoError(t, err)
			var partials [][]he.Ciphertext
			for index := range 3 {
				var own []he.Ciphertext
				part := tracecomp.Shard{Partial: form, Put: func(ct he.Ciphertext) error {
					saved, err := ring.Save(ct)
					require.NoError(t, err)
					ct, err = ring.Restore(saved)
					own = append(own, ct)
					return err
				}}
				part.From, part.To = shard.Shard{Index: index, Count: 3}.Blocks(700, p.Plan.Big.N())
				require.NoError(t, p.job.Partial(t.Context(), p.sent, part, [32]byte{1}))
				partials, form.Count = append(partials, own), len(own)
			}
			sum, err := p.job.Finish(t.Context(), form, partials)
			require.NoError(t, err)
			if m != twoSidedMode { // whose flood is random
				assert.True(t, reflect.DeepEqual(alone, sum), "%s: %s", m, sql)
			}
			want, _, err := p.recover(alone)
			require.NoError(t, err)
			got, _, err := p.recover(sum)
			require.NoError(t, err)
			assert.ElementsMatch(t, want, got, "%s: %s", m, sql)
		}
	}
}

func TestTheSumOfShardsIsFlooded(t *testing.T) {
	tiny.Rings(t)
	whole := localClient(t, ServerOptions{TwoSided: true}, longRows(t, 300), nil)
	p := newParties(t, whole, Query{SQL: "SELECT id WHERE id = 5", MaxRows: 2})
	form := p.Plan.Comp.Partial(p.Plan.Noise, 2)
	require.GreaterOrEqual(t, form.FloodBits, p.Plan.Noise.FloodBits)
	zero, err := p.job.Keys.Comp.Linear(form.Level, nil, 0)
	require.NoError(t, err)
	var floods []int
	p.job.Threads, p.job.Keys.Comp = 1, floodLog{p.job.Keys.Comp, &floods}
	_, err = p.job.Finish(t.Context(), form, [][]he.Ciphertext{slices.Repeat([]he.Ciphertext{zero}, form.Count)})
	require.NoError(t, err)
	assert.Equal(t, slices.Repeat([]int{form.FloodBits}, len(p.Plan.Comp.Packets())), floods)
}

// floodLog notes the bits of each flood.
type floodLog struct {
	he.Evaluator
	bits *[]int
}

func (l floodLog) Flood(ct he.Ciphertext, bits int) (he.Ciphertext, error) {
	*l.bits = append(*l.bits, bits)
	return l.Evaluator.Flood(ct, bits)
}

func TestShardsLookUpWhatOneServerDoes(t *testing.T) {
	tiny.Rings(t)
	var many []string
	for id := 1; id < 5200; id += 175 {
		many = append(many, fmt.Sprint(id))
	}
	for _, engine := range realEngines() {
		for _, twoSided := range []bool{false, true} {
			whole := localClient(t, ServerOptions{Engine: engine, Indexes: []string{"id"}, TwoSided: twoSided}, longRows(t, 5000), nil)
			s, grids := spreadOut(t, whole, nil, 3, nil), map[pir.Grid]bool{}
			for _, ids := range []string{"0, 4999", strings.Join(many, ", ")} {
				q := Query{SQL: "SELECT * WHERE id IN (" + ids + ")", MaxRows: 32}
				p, err := prepare(t, s.Client, q)
				require.NoError(t, err)
				if p.Path.Fetch == seek.Some {
					grids[p.Path.Layout.Grid] = true
				}
				assert.ElementsMatch(t, outcomeOf(t, whole, q).rows, outcomeOf(t, s, q).rows, ids)
			}
			assert.Greater(t, len(grids), 1, "a layout besides the one that the workers hold")
		}
	}
}

func TestAGatewayTakesOnlyTheReplyThatItAskedFor(t *testing.T) {
	tiny.Rings(t)
	whole := localClient(t, ServerOptions{Engine: "clear"}, longRows(t, 700), nil)
	q := Query{SQL: "SELECT count(*)"}
	var first sync.Map
	for name, reply := range map[string]func(context.Context, server.Workers, server.Task) ([]byte, error){
		"another shard's": func(ctx context.Context, w server.Workers, task server.Task) ([]byte, error) { return w(ctx, 0, task) },
		"an earlier one": func(ctx context.Context, w server.Workers, task server.Task) ([]byte, error) {
			frame, err := w(ctx, 1, task)
			earlier, _ := first.LoadOrStore(1, frame)
			return earlier.([]byte), err
		},
		"with other labels": func(ctx context.Context, w server.Workers, task server.Task) ([]byte, error) {
			task.Seed[0]++
			return w(ctx, 1, task)
		},
	} {
		s := spreadOut(t, whole, nil, 2, func(w server.Workers) server.Workers {
			return func(ctx context.Context, i int, task server.Task) ([]byte, error) {
				if i == 1 {
					return reply(ctx, w, task)
				}
				return w(ctx, i, task)
			}
		})
		_, _ = s.Query(t.Context(), q) // it leaves an earlier reply
		_, err := s.Query(t.Context(), q)
		require.ErrorIs(t, err, api.ErrUnavailable, name)
		assert.ErrorContains(t, err, "shard 2 of t", name)
	}
}

// A gateway fetches them for each request, so slow readers could otherwise fill its memory.
func TestAGatewayAccountsForThePagesThatItSends(t *testing.T) {
	tiny.Rings(t)
	gateway := spreadOut(t, localClient(t, ServerOptions{Indexes: []string{"id"}}, longRows(t, 200), nil), nil, 1, nil)
	pages, pool := gateway.served(t).Schema.Indexes[0].Pages, gateway.server.inner.Pool
	var held int64
	w := watchedWriter{httptest.NewRecorder(), func() { held = pool.Usage().RequestBytes }}
	gateway.server.ServeHTTP(w, httptest.NewRequest(http.MethodGet, api.BlobsPath+"/"+pages.Digest, nil))
	require.EqualValues(t, pages.Bytes, w.Body.Len())
	assert.GreaterOrEqual(t, held, pages.Bytes)
	assert.Zero(t, pool.Usage().RequestBytes)
}

type watchedWriter struct {
	*httptest.ResponseRecorder
	writing func()
}

func (w watchedWriter) Write(data []byte) (int, error) {
	w.writing()
	return w.ResponseRecorder.Write(data)
}

func TestShardsDrawNewLabelsTogether(t *testing.T) {
	tiny.Rings(t)
	var mu sync.Mutex
	seeds := map[[32]byte]int{}
	whole := localClient(t, ServerOptions{Engine: "clear", TwoSided: true}, longRows(t, 200), nil)
	s := spreadOut(t, whole, nil, 2, func(w server.Workers) server.Workers {
		return func(ctx context.Context, i int, task server.Task) ([]byte, error) {
			mu.Lock()
			seeds[task.Seed]++
			mu.Unlock()
			return w(ctx, i, task)
		}
	})
	for range 2 { // labels drawn apart would collide among so many
		assert.Len(t, outcomeOf(t, s, Query{SQL: "SELECT id WHERE id >= 0", MaxRows: 200}).rows, 200)
	}
	assert.Equal(t, []int{2, 2}, slices.Collect(maps.Values(seeds)))
}

func TestShardsAnalyseAsOneServerDoes(t *testing.T) {
	tiny.Rings(t)
	for seed, rows := range []int{600, 150, 5} {
		t.Run(fmt.Sprint(rows, " rows"), func(t *testing.T) {
			t.Parallel()
			d := sqltest.New(*firstSeed+uint64(seed), rows)
			d.Unplaced = seed == 1
			whole := localClient(t, ServerOptions{Engine: "clear", TwoSided: d.Unplaced}, newTable(t, sqltest.Columns, d.Rows), nil)
			s, answered := spreadOut(t, whole, nil, 3, nil), 0
			for range 8 {
				q := Query{MaxRows: 32}
				q.SQL, q.Top = d.Analysis()
				want, refusal := whole.Query(t.Context(), q)
				got, err := s.Query(t.Context(), q)
				if refusal != nil {
					require.EqualError(t, err, refusal.Error(), q.SQL)
					continue
				}
				require.NoError(t, err, q.SQL)
				require.Equal(t, want.Rows, got.Rows, q.SQL)
				answered++
			}
			assert.Greater(t, answered, 2)
		})
	}
}

func TestAClientLeavesRoomForShardsToMerge(t *testing.T) {
	s := localClient(t, ServerOptions{}, longRows(t, 100), nil)
	p, err := prepare(t, s.Client, Query{SQL: "SELECT note WHERE id = 5", MaxRows: 64})
	require.NoError(t, err)
	for told, merged := range map[int]bool{0: false, 48: true} {
		large := *p.Plan.Schema
		large.Rows, large.Shards = 50_000_000, told
		chosen, err := plan.Choose(&large, p.Plan.Shape)
		require.NoError(t, err)
		assert.Equal(t, merged, chosen.Comp.Partial(chosen.Noise, 48).Merged, told)
	}
}
