package scan

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/server/shard"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
)

// A shard's blocks, and so the rows that it sorts, depend on the ring of Match. A client
// chooses that ring, and must not fill the cache with words that another takes for its own.
func TestOrdersThatDifferHaveDifferentNames(t *testing.T) {
	source := &table.Table{Rows: 100}
	for _, step := range []int{3, 5} {
		b := table.NewBuilder(fmt.Sprint("c", step), table.Text, source.Rows)
		for row := range source.Rows {
			b.AddExact(fmt.Sprint(row, strings.Repeat("a", row*step%7)))
		}
		column, err := b.Column()
		require.NoError(t, err)
		source.Columns = append(source.Columns, column)
	}
	all := func(string) bool { return true }
	s := schema.Describe(source, "clear", schema.Policy{Search: all, Return: all})
	ring, err := cleartext.Engine{}.NewRing(he.Params{LogN: 5, T: 65537, Q: []uint64{he.PrimeBelow(40, 5, nil)}, P: []uint64{he.PrimeBelow(41, 5, nil)}})
	require.NoError(t, err)
	folded := &Job{Plan: &plan.Plan{Schema: s, Comp: &packing.Layout{Rows: s.Rows, Big: ring.Params(), Mask: packing.FoldedMask{}}}, ring: ring}
	folded.Plan.Big = ring.Params()
	require.NoError(t, Clear{}.shuffle(folded))
	require.NotEmpty(t, folded.order.name, "that is the name of the table's own order")

	labels := map[string][]uint32{"": nil, folded.order.name: nil}
	for column := range source.Columns {
		for logN := 3; logN <= 5; logN++ {
			p := &plan.Plan{Schema: s, Shape: &shape.Shape{Where: shape.Condition{Op: shape.Like, Column: column}}}
			p.Big.LogN = logN
			from, to := shard.Shard{Index: 1, Count: 3}.Blocks(s.Rows, p.Big.N())
			j := &Job{Plan: p, shard: &tracecomp.Shard{From: from, To: to}}
			Clear{Table: features.New(s, source)}.sort(j, column)
			if other, known := labels[j.order.name]; known {
				require.Equal(t, other, j.order.labels, "both are named %q", j.order.name)
			}
			labels[j.order.name] = j.order.labels
		}
	}
}
