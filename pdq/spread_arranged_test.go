package pdq

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// A worker holds rows before and after its own blocks, and those must stay out of its order.
func TestShardsSortOnlyTheirOwnRowsByLength(t *testing.T) {
	tiny.Rings(t)
	whole := localClient(t, ServerOptions{Engine: "clear"}, newTable(t, []string{"id", "word"}, skewed(rand.New(rand.NewPCG(1, 2)), 1100)), nil)
	for _, count := range []int{2, 7} {
		shards := spreadOut(t, whole, nil, count, nil)
		for _, sql := range []string{
			"SELECT count(*), sum(id) WHERE word LIKE '%ab%'",
			"SELECT * WHERE word LIKE '%abc%'",
			"SELECT id WHERE upper(word) LIKE '%ABC%'",
		} {
			q := Query{SQL: sql, MaxRows: 200}
			p, err := prepare(t, shards.Client, q)
			require.NoError(t, err)
			require.NotNil(t, p.Plan.Matcher.Sorted, sql)
			require.Greater(t, p.Plan.Comp.Blocks(), 2, sql)
			want := outcomeOf(t, whole, q).rows
			require.NotEmpty(t, want, sql)
			assert.Equal(t, want, outcomeOf(t, shards, q).rows, sql)
		}
	}
}

// Clients choose their rings, and with them which rows a shard's blocks have.
func TestRowsSortedForOtherBlocksStayApartInTheCache(t *testing.T) {
	tiny.Rings(t)
	whole := localClient(t, ServerOptions{Engine: "clear"}, newTable(t, []string{"id", "word"}, skewed(rand.New(rand.NewPCG(1, 2)), 1100)), nil)
	p := newParties(t, whole, Query{SQL: "SELECT id WHERE word LIKE '%abc%'", MaxRows: 200})
	first := tracecomp.Shard{To: 1, Partial: p.Plan.Comp.Partial(p.Plan.Noise, 2), Put: func(he.Ciphertext) error { return nil }}
	plain := *p.job
	want, _, err := p.recover(p.answer(t))
	require.NoError(t, err)

	p.job, plain.Cache = &plain, cache.New(1<<30)
	for range 2 { // the first scan keeps nothing
		require.NoError(t, p.job.Partial(t.Context(), p.sent, first, [32]byte{}))
	}
	got, _, err := p.recover(p.answer(t))
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestShardsFoldUnderOneKeySetForTwoShapes(t *testing.T) {
	tiny.Rings(t)
	table, _ := manyBlocks(t)
	shards := spreadOut(t, localClient(t, ServerOptions{}, table, nil), nil, 7, nil)
	needed := map[string]bool{}
	for i, c := range []struct {
		where string
		ids   []int
	}{
		{"note IN ('row 3', 'row 7684')", []int{3, 7684}},
		{"note = 'row 7051' AND key = 11000", []int{7051}},
	} {
		q := Query{SQL: "SELECT id, note WHERE " + c.where, MaxRows: 61}
		p, err := prepare(t, shards.Client, q)
		require.NoError(t, err)
		require.NotNil(t, p.Plan.Fold, c.where)
		own, err := plan.Build(p.Plan.Schema, p.Plan.Shape, p.Plan.Choice, nil)
		require.NoError(t, err)
		needed[own.Keys.Digest()] = true

		result, err := shards.Query(t.Context(), q)
		require.NoError(t, err)
		assert.Equal(t, c.ids, ids(result))
		assert.Equal(t, i == 0, result.Stats.KeyBytes > 0, c.where)
	}
	assert.Len(t, needed, 2, "the shapes need different keys of the set")
}

func TestShardsLeaveAFoldedAnswerItsSize(t *testing.T) {
	p, err := prepare(t, localClient(t, ServerOptions{}, longRows(t, 100), nil).Client, Query{SQL: "SELECT note WHERE id = 5", MaxRows: 64})
	require.NoError(t, err)
	var sizes []int64
	for _, shards := range []int{1, 16} {
		large := *p.Plan.Schema
		large.Rows, large.Shards, large.Columns = 1<<20, shards, slices.Clone(large.Columns)
		large.Columns[0].SetRange(big.NewInt(0), big.NewInt(1<<30))
		chosen, err := plan.Choose(&large, p.Plan.Shape)
		require.NoError(t, err)
		built, err := plan.Build(&large, p.Plan.Shape, chosen.Choice, nil)
		require.NoError(t, err)
		require.NotNil(t, built.Fold)
		assert.True(t, built.Comp.Partial(built.Noise, shards).Merged)
		sizes = append(sizes, api.ExchangeOf(built).AnswerLimit())
	}
	assert.InEpsilon(t, sizes[0], sizes[1], 0.05)
}
