package words

import (
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

// Solve returns a word's values, by its index, at the positions that it was made for.
type Solve func(word int) ([]uint64, error)

// System prepares the linear system of some positions, once for all words.
type System func(positions []uint64) Solve

// PowerSums is the paper's System, for these sums of each word.
func PowerSums(f field.Field, sums [][]uint64) System {
	return func(positions []uint64) Solve {
		solver := field.NewSolver(f, positions)
		return func(word int) ([]uint64, error) { return solver.Reconst(sums[word]) }
	}
}

// Reader recovers the cells at known positions.
type Reader struct {
	system    System
	positions []uint64
	solve     Solve
}

// NewReader returns the reader of these positions.
func NewReader(system System, positions []uint64) *Reader {
	return &Reader{system, positions, system(positions)}
}

// Column returns one column's cell at each position. Its words start at the index first.
func (r *Reader) Column(c *schema.Column, words []Word, first int) ([]value.Value, error) {
	found := make([][]uint64, len(r.positions)) // by position, then word
	holders := make([]int, len(r.positions))    // the positions that may have this word
	for i := range holders {
		holders[i] = i
	}
	solve, over := r.solve, 0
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
			holders, solve, over = long, r.system(positions), word.Over
		}
		solved, err := solve(first + w)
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
