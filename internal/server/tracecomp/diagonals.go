package tracecomp

import (
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/server/cache"
)

type diagonalKey struct{ part, baby, from, to, powers int }

// diagonals returns the groups from to to of the Vandermonde matrix, for one
// part. After step k, a slot of class c holds some row of the table; diagonal k
// of group g has that row's label there, to the power g·steps + c. Slots past
// the table's end get 0. Row i has the label i+1, unless labels says otherwise.
func (s *Server) diagonals(part, from, to int, labels []uint32) ([][]he.Plaintext, func(), error) {
	view, steps := s.Cache, s.Steps()
	if labels != nil {
		view = cache.View{}
	}
	size := s.encoder.Bytes(s.Level) * int64((to-from)*steps)
	flat, release, err := cache.Get(view, diagonalKey{part, s.Baby, from, to, s.Powers()}, size, func() ([]he.Plaintext, error) {
		return s.encodeDiagonals(part, from, to, labels)
	})
	return slices.Collect(slices.Chunk(flat, steps)), release, err
}

// encodeDiagonals computes no power from scratch. Group from's diagonals come from
// one running power of the labels, and each later group's from the one before,
// times the labels to the power steps.
func (s *Server) encodeDiagonals(part, from, to int, labels []uint32) ([]he.Plaintext, error) {
	n, steps, vectors := s.Small.N(), s.Steps(), s.Mask.Vectors()
	label, power := make([]uint64, n), make([]uint64, n)
	for i := range label {
		switch row := (part*n + i) / vectors; {
		case row >= s.Rows:
		case labels != nil:
			label[i], power[i] = uint64(labels[row]), 1
		default:
			label[i], power[i] = uint64(row+1), 1
		}
	}
	stride := s.raise(label, steps)
	s.modT.Mul(power, power, s.raise(stride, from))

	// The slot that step k moves to slot i: a rotation, and if odd a swap of the rows.
	source := func(i, k int) int {
		move := k * vectors
		return ((i + move&^1) & (n - 1)) ^ (move & 1)
	}
	first := make([][]uint64, steps)
	for k := range first {
		first[k] = make([]uint64, n)
	}
	for c := range steps {
		for k, diagonal := range first {
			for vector := range vectors {
				for i := c*vectors + vector; i < n; i += s.Baby {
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
			out[g*steps+k], err = s.encoder.Encode(s.Level, func(slots he.SlotVector) {
				copy(slots, diagonal)
				s.echo(slots, from+g)
			})
			if err != nil {
				return nil, err
			}
			s.modT.Mul(diagonal, diagonal, moved)
		}
	}
	return out, nil
}

// echo gives the classes of a group that hold no power sum their factor, in every
// slot that has a row. No power of a label is 0.
func (s *Server) echo(diagonal he.SlotVector, group int) {
	for class := max(0, s.Powers()-group*s.Baby); class < s.Baby; class++ {
		factor := s.Echo(group*s.Baby + class)
		for i := class; i < len(diagonal); i += s.Baby {
			diagonal[i] = factor * min(diagonal[i], 1)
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
