package scan

import (
	"context"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
)

// Partial is Answer for the blocks of one shard, and stops short of the flood. All
// shards get one seed, which is secret and new for each query, so that the labels of
// a two-sided table are one permutation of all its rows.
func (j *Job) Partial(ctx context.Context, query []he.Seeded, shard tracecomp.Shard, seed [32]byte) error {
	part := *j
	part.shard, part.seed = &shard, seed
	_, err := part.Answer(ctx, query)
	return err
}

// Finish returns the answer that partial answers of that form add up to. It needs no Table.
func (j *Job) Finish(ctx context.Context, form packing.Partial, partials [][]he.Ciphertext) ([]packing.Packet, error) {
	stop, err := j.start()
	if err != nil {
		return nil, err
	}
	defer stop()
	return j.comp.Finish(ctx, form, partials)
}

// blocks returns those that the job reads.
func (j *Job) blocks() (from, to int) {
	if j.shard == nil {
		return 0, j.Plan.Comp.Blocks()
	}
	return j.shard.From, j.shard.To
}
