package shard

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/integer"
)

func TestEachBlockHasOneShardWhichHoldsItsRows(t *testing.T) {
	for _, rows := range []int{0, 1, 2, 8192, 8193, 34_000, 65_537, 1 << 20, 1e9} {
		for _, count := range []int{1, 2, 3, 7, 64} {
			for slots := 1 << 13; slots <= 1<<16; slots *= 2 {
				next := 0
				for index := range count {
					s := Shard{index, count}
					from, to := s.Blocks(rows, slots)
					require.Equal(t, next, from)
					first, end := s.Held(rows)
					require.True(t, from == to || first <= from*slots && min(rows, to*slots) <= end, "%v of %d rows", s, rows)
					require.LessOrEqual(t, end-first, rows/count+1<<16)
					next = to
				}
				require.Equal(t, max(1, integer.CeilDiv(rows, slots)), next)
			}
		}
	}
}
