// Package shard says which share of a table's work falls to each of its shards.
package shard

import (
	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
)

// Shard is one of Count, with an Index from 0. The zero Shard is the whole table.
type Shard struct{ Index, Count int }

// Most bounds the shards of a table.
const Most = 1024

// Of returns the shard's even share of some things. If they are few it may be empty.
func (s Shard) Of(things int) (from, to int) {
	count := max(1, s.Count)
	return integer.CeilDiv(things*s.Index, count), integer.CeilDiv(things*(s.Index+1), count)
}

// Blocks returns the blocks of that many slots which start in the shard's share of
// the rows. No block is split, since each piece would have the noise of a whole one,
// and a client chooses its primes without a thought of shards.
func (s Shard) Blocks(rows, slots int) (from, to int) {
	from, to = s.Of(max(1, rows))
	return integer.CeilDiv(from, slots), integer.CeilDiv(to, slots)
}

// Held returns the rows that the shard's Blocks cover in any ring: its share, and
// on to the end of the largest block that may start there.
func (s Shard) Held(rows int) (from, to int) {
	logN := he.AnswerLogN()
	for he.MaxLogQP(logN+1) > 0 {
		logN++
	}
	from, to = s.Of(rows)
	return from, min(rows, integer.CeilDiv(to, 1<<logN)<<logN)
}
