package plan

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

func texts(t *testing.T) *schema.Schema {
	rows := make([][]any, 40)
	for i := range rows {
		name := fmt.Sprintf("Quillfeather%03d", i)
		rows[i] = []any{i << 40, strings.Repeat(name, 40), name}
	}
	cells, err := table.FromValues("t", []string{"id", "long", "short"}, rows)
	require.NoError(t, err)
	all := func(string) bool { return true }
	return schema.Describe(cells, "lattigo", schema.Policy{Search: all, Return: all})
}

func many(n int, leaf shape.Condition) shape.Shape {
	where := shape.Condition{Op: shape.Or, Terms: slices.Repeat([]shape.Condition{leaf}, n)}
	return shape.Shape{Where: where, MaxRows: 1, Columns: []int{0, 1, 2}}
}

// Half of all that planning allocates is taken to be alive at once.
func TestPlanningStaysWithinItsClaim(t *testing.T) {
	s := texts(t)
	deep, err := Choose(s, new(many(2, shape.Condition{Op: shape.Like, Column: 2, Parts: []int{0, 1, 1, 0}})))
	require.NoError(t, err)
	for _, q := range []shape.Shape{
		many(2, shape.Condition{Op: shape.Null}),
		many(2, shape.Condition{Op: shape.In, Column: 2, Size: 1}),
		many(2, shape.Condition{Op: shape.In, Column: 1, Size: 16}),
		many(8, shape.Condition{Op: shape.Between}),
		many(2, shape.Condition{Op: shape.Between, Column: 2}),
		many(2, shape.Condition{Op: shape.Like, Column: 1, Parts: []int{127, 127}}),
		many(2, shape.Condition{Op: shape.Like, Column: 2, Parts: []int{0, 3, 0}}),
		many(2, shape.Condition{Op: shape.Like, Column: 1, Parts: []int{0, 3, 3, 0}}),
		many(64, shape.Condition{Op: shape.Like, Column: 1, Parts: []int{127, 127, 127, 127}}),
	} {
		require.NoError(t, q.Validate(s))
		choice := deep.Choice
		for _, choice.DigitBits = range []int{1, 4} {
			var before, after runtime.MemStats
			var claimed int64
			runtime.ReadMemStats(&before)
			_, _ = Build(s, &q, choice, func(bytes int64) error { claimed = bytes; return nil })
			runtime.ReadMemStats(&after)
			assert.Less(t, int64(after.TotalAlloc-before.TotalAlloc)/2, claimed, "%+v", q.Where.Terms[0])
		}
	}
}

func TestPlanningEndsWhereItsClaimIsDenied(t *testing.T) {
	s, q := texts(t), many(8, shape.Condition{Op: shape.In, Column: 1, Size: 16})
	p, err := Choose(s, &q)
	require.NoError(t, err)
	denied, asked := errors.New("denied"), 0
	_, err = Build(s, &q, p.Choice, func(int64) error { asked++; return denied })
	require.ErrorIs(t, err, denied)
	assert.Equal(t, 1, asked)
}
