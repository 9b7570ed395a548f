package scan

import (
	"fmt"

	"github.com/gopdq/gopdq/internal/protocol/fold"
	"github.com/gopdq/gopdq/internal/server/cache"
)

// arrangement is what the rest of a job must know of the order in which the rows fill
// the slots. The zero one is for the table's own order.
type arrangement struct {
	// name tells its plaintexts from those of other orders. It says all that the order
	// depends on, since rings of Match that differ may share their ring of Comp.
	name string
	// labels, if not nil, has the position of each slot's row in the answer.
	labels []uint32
	// passes, if not nil, is that of evaluate.Inputs, for the blocks of the job.
	passes func(guard, block int) bool
	// shuffled, if not nil, has for each block the encoder that puts it in its order.
	shuffled []*cache.Encoder
}

// arrange puts the job's table in the order that its plan asks for.
func (t Clear) arrange(j *Job) error {
	switch {
	case j.Plan.Fold != nil:
		return t.shuffle(j)
	case j.Plan.Matcher.Sorted != nil:
		t.sort(j, *j.Plan.Matcher.Sorted)
	}
	return nil
}

// shuffle is the order of package fold.
func (t Clear) shuffle(j *Job) error {
	encoder, err := cache.NewEncoder(j.ring)
	if err != nil {
		return err
	}
	t.shuffled = make([]*cache.Encoder, j.Plan.Comp.Blocks())
	for block, end := j.blocks(); block < end; block++ {
		t.shuffled[block] = encoder.Reordered(fold.Order(j.Plan.Schema.Salt, block, j.Plan.Big.N()))
	}
	j.Table, j.order = t, arrangement{name: " shuffled", shuffled: t.shuffled}
	return nil
}

// sort puts the longest cells of a column first. The rows keep their positions in the answer.
func (t Clear) sort(j *Job, column int) {
	p, n := j.Plan, j.Plan.Big.N()
	from, to := j.blocks() // a shard may hold rows beyond them
	from, to = from*n, min(to*n, p.Schema.Rows)
	sorted, order := t.ByLength(column, from, to, p.Shape.Reads())
	labels := make([]uint32, p.Schema.Rows)
	for i, row := range order {
		labels[from+i] = uint32(t.First + int(row) + 1)
	}
	j.Table, j.order = Clear{Table: sorted}, arrangement{
		name: fmt.Sprint(" rows ", from, to, " by the length of ", column), labels: labels,
		passes: func(guard, block int) bool {
			g := p.Matcher.Guards[guard-1]
			return sorted.Chars(g.Column, from+block*n) >= g.Chars
		},
	}
}

// arrange has nothing to do, since no plan moves encrypted rows.
func (Encrypted) arrange(*Job) error { return nil }
