package comp

import (
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/server/cache"
)

type diagonalKey struct{ part, baby, from, to int }

// diagonals returns the groups from to to of the Vandermonde matrix, for one
// part. After step k, a slot of class c holds some row of the table; diagonal k
// of group g has that row's label there, to the power g·steps + c. Slots past
// the table's end get 0. Row i has the label i+1, unless labels says otherwise.
func (s *Server) diagonals(part, from, to int, labels []uint32) ([][]he.Plaintext, func(), error) {
	view, steps := s.Cache, s.steps()
	if labels != nil {
		view = cache.View{}
	}
	size := s.encoder.bytes(s.Level) * int64((to-from)*steps)
	flat, release, err := cache.Get(view, diagonalKey{part, s.Baby, from, to}, size, func() ([]he.Plaintext, error) {
		return s.encodeDiagonals(part, from, to, labels)
	})
	return slices.Collect(slices.Chunk(flat, steps)), release, err
}

func (s *Server) encodeDiagonals(part, from, to int, labels []uint32) ([]he.Plaintext, error) {
	n, steps, paired := s.Small.N(), s.steps(), flag(s.Paired)
	label, power := make([]uint64, n), make([]uint64, n)
	for i := range label {
		if row := (part*n + i) >> paired; row < s.Rows {
			if label[i], power[i] = uint64(row+1), 1; labels != nil {
				label[i] = uint64(labels[row])
			}
		}
	}
	stride := s.raise(label, steps)
	s.modT.Mul(power, power, s.raise(stride, from))

	// The slot that step k moves to slot i.
	source := func(i, k int) int {
		move := k << paired
		return ((i + move&^1) & (n - 1)) ^ (move & 1)
	}
	first := make([][]uint64, steps)
	for k := range first {
		first[k] = make([]uint64, n)
	}
	for c := range steps {
		for k, diagonal := range first {
			for row := range 1 << paired {
				for i := c<<paired + row; i < n; i += s.Baby {
					diagonal[i] = power[source(i, k)]
				}
			}
		}
		s.modT.Mul(power, power, label)
	}

	out, moved := make([]he.Plaintext, (to-from)*steps), power
	for k, diagonal := range first {
		for i := range moved {
			moved[i] = stride[source(i, k)]
		}
		for g := range to - from {
			var err error
			out[g*steps+k], err = s.encoder.Encode(s.Level, func(slots []uint64) {
				copy(slots, diagonal)
				s.withhold(slots, from+g)
			})
			if err != nil {
				return nil, err
			}
			s.modT.Mul(diagonal, diagonal, moved)
		}
	}
	return out, nil
}

// withhold clears, when Flooded, the classes of a group that were not asked for.
// More sums would let a client decode more rows than its bound.
func (s *Server) withhold(diagonal []uint64, group int) {
	if wanted := s.Sums[0] - group*s.Baby; s.Flooded && wanted < s.Baby {
		for classes := range slices.Chunk(diagonal, s.Baby) {
			clear(classes[wanted:])
		}
	}
}

// raise returns each of x to the power e.
func (s *Server) raise(x []uint64, e int) []uint64 {
	out, square := slices.Repeat([]uint64{1}, len(x)), slices.Clone(x)
	for ; e > 0; e >>= 1 {
		if e&1 == 1 {
			s.modT.Mul(out, out, square)
		}
		s.modT.Mul(square, square, square)
	}
	return out
}
