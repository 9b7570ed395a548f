package words

import (
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

// Reader recovers the cells at known positions from their words' power sums.
type Reader struct {
	f         field.Field
	positions []uint64
	solver    *field.Solver
}

// NewReader prepares the linear system of these positions, once for all words.
func NewReader(f field.Field, positions []uint64) *Reader {
	return &Reader{f, positions, field.NewSolver(f, positions)}
}

// Column returns one column's cell at each position.
func (r *Reader) Column(c *schema.Column, words []Word, sums [][]uint64) ([]value.Value, error) {
	found := make([][]uint64, len(r.positions)) // by position, then word
	holders := make([]int, len(r.positions))    // the positions that may have this word
	for i := range holders {
		holders[i] = i
	}
	solver, over := r.solver, 0
	for w, word := range words {
		if word.Over != over {
			// The lengths are known by now, and tell which cells reach this far.
			var long []int
			var positions []uint64
			for _, i := range holders {
				if length(c, words, func(w int) uint64 { return found[i][w] }) > word.Over {
					long, positions = append(long, i), append(positions, r.positions[i])
				}
			}
			if len(long) > word.Holders {
				return nil, ErrCell
			}
			holders, solver, over = long, field.NewSolver(r.f, positions), word.Over
		}
		solved, err := solver.Reconst(sums[w])
		if err != nil {
			return nil, err
		}
		for k, i := range holders {
			found[i] = append(found[i], solved[k])
		}
	}
	cells := make([]value.Value, len(found))
	for i, own := range found {
		var err error
		if cells[i], err = Read(c, words[:len(own)], func(w int) uint64 { return own[w] }); err != nil {
			return nil, err
		}
	}
	return cells, nil
}
