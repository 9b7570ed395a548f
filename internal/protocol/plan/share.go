package plan

import "github.com/gopdq/gopdq/internal/protocol/packing"

// Share returns Seconds and Bytes for a shard that has that many of the blocks.
func (p *Plan) Share(blocks int) (seconds float64, bytes int64) {
	share := *p
	share.Schema, share.Comp = new(*p.Schema), new(*p.Comp)
	share.Schema.Rows = min(p.Schema.Rows, blocks*p.Big.N())
	share.Schema.Size = p.Schema.Size * int64(share.Schema.Rows) / int64(max(1, p.Schema.Rows))
	share.Comp.Rows = share.Schema.Rows
	share.estimate()
	return share.Seconds, share.Bytes
}

// merges reports whether the table's shards, if it has any, can each merge their outputs.
func (p *Plan) merges() bool {
	return p.Schema.Shards < 2 || p.Comp.Partial(p.Noise, p.Schema.Shards).Merged
}

// maxShardBaby bounds the baby steps that are taken for the sake of shards.
const maxShardBaby = 32

// forShards returns a plan whose shards can merge their outputs, or else p. They then
// send one ciphertext in place of a thousand. Each doubling of the baby steps saves a
// round of merging, and so half of the noise that merging adds.
func (s planner) forShards(p *Plan) *Plan {
	_, most := s.babyRange(p.Big.T)
	for next, c := p, p.Choice; s.t.Shards > 1; {
		if next.merges() {
			return next
		}
		c.Baby *= 2
		if c.Baby > min(most, maxShardBaby) {
			break
		}
		var err error
		if next, err = s.finish(c, p.Matcher, (*packing.Layout).Noise); err != nil {
			break
		}
	}
	return p
}

// merging returns the shards for whose merging the primes have room. A fold's primes are
// short enough to grow. Those of other plans would need one more, and so take baby steps.
func (s planner) merging(c Choice) int {
	if c.Fold == nil {
		return 1
	}
	return max(1, s.t.Shards)
}
