package view

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

func build(t *testing.T, twoSided bool, v shape.View) (*View, error) {
	t.Helper()
	rows := make([][]any, 300)
	for i := range rows {
		rows[i] = []any{fmt.Sprint("aaaa", i%3)}
	}
	source, err := table.FromValues("t", []string{"kind"}, rows)
	require.NoError(t, err)
	all := func(string) bool { return true }
	s := schema.Describe(source, "clear", schema.Policy{TwoSided: twoSided, Search: all, Return: all})
	s.Views = true
	compiled, err := v.Compile(s)
	require.NoError(t, err)
	return Job{Schema: s, Table: source, View: &v, Compiled: compiled}.Build(t.Context())
}

func TestEachSeedNumbersTwoSidedGroupsAnew(t *testing.T) {
	v, err := build(t, true, shape.View{Groups: []expr.Tree{{Op: expr.ColumnOp}}, MaxGroups: 4096})
	require.NoError(t, err)
	assert.Equal(t, schema.Bins{Labels: 64}, v.Outline.Bins)
	assert.Zero(t, v.Outline.Groups)
	first := map[uint32]bool{}
	for seed := range byte(50) {
		labels := v.Labels([32]byte{seed})
		require.Equal(t, slices.Repeat(labels[:3], 100), labels)
		require.Len(t, slices.Compact(slices.Sorted(slices.Values(labels))), 3)
		first[labels[0]] = true
	}
	assert.Greater(t, len(first), 10)
}

func TestAnExpressionCannotFillTheMemory(t *testing.T) {
	text := func(s string) expr.Tree { return expr.Tree{Op: expr.ConstantOp, Value: value.String(s).Encode()} }
	grown := expr.Tree{Op: expr.ColumnOp}
	for depth := 1; depth <= 8; depth++ {
		grown = expr.Tree{Op: "replace", Args: []expr.Tree{grown, text("a"), text("aaaaaaaaaa")}}
		if _, err := build(t, false, shape.View{Columns: []expr.Tree{grown}}); depth < 3 {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, "the server cannot compute replace(")
		}
	}
}

func TestGroupsLeaveFewSlotsEmpty(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 5))
	for range 100 {
		sizes, rows := make([]int, 1+random.IntN(1<<random.IntN(13))), 0
		for i := range sizes {
			sizes[i] = 1 + random.IntN(1<<random.IntN(14))
			rows += sizes[i]
		}
		b := chooseBins(sizes, 0)
		require.LessOrEqual(t, binsOf(sizes, b.Height), b.Count())
		require.LessOrEqual(t, b.Count()*b.Height, 2*rows+4*8192, "%d groups", len(sizes))
	}
}
