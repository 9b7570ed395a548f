package par

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestGraphKeepsResultsUntilTheirLastReader(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	tasks, read := make([]Task, 2000), make([]bool, 2000)
	for i := 1; i < len(tasks); i++ {
		for range random.IntN(4) {
			need := max(0, i-1-random.IntN(30))
			tasks[i].Needs, tasks[i].Bytes, read[need] = append(tasks[i].Needs, need), 1, true
		}
	}
	for _, ahead := range []int64{0, 5, 1000} {
		alive := make([]atomic.Bool, len(tasks))
		require.NoError(t, Graph(t.Context(), 4, tasks, ahead, func(i int) error {
			for _, need := range tasks[i].Needs {
				assert.True(t, alive[need].Load(), "task %d reads %d", i, need)
			}
			assert.False(t, alive[i].Swap(true))
			return nil
		}, func(i int) { assert.True(t, alive[i].Swap(false)) }))
		for i := range tasks {
			assert.Equal(t, !read[i], alive[i].Load())
		}
	}
}

func TestFailuresStopTheWork(t *testing.T) {
	chain := []Task{{}, {Needs: []int{0}}, {Needs: []int{1}}}
	failure := errors.New("failure")
	require.ErrorIs(t, Graph(t.Context(), 3, chain, 0, func(int) error { return failure }, func(int) {}), failure)
	require.ErrorContains(t, Graph(t.Context(), 3, chain, 0, func(int) error { panic("oh") }, func(int) {}), "oh")

	ctx, cancel := context.WithCancel(t.Context())
	ran := 0
	require.ErrorIs(t, For(ctx, 1, 10, func(int) error { ran++; cancel(); return nil }), context.Canceled)
	assert.Equal(t, 1, ran)
}
