package field

import (
	"errors"
	"fmt"
)

// Up to maxMatrix positions, a Solver keeps the inverse matrix. Beyond that the
// matrix would leave the cache, and it keeps the first few powers of each position.
const (
	maxMatrix = 1024
	fewPowers = 256
)

// Solver solves the transposed Vandermonde system of one set of l positions, for
// any number of right-hand sides. It is safe for concurrent use.
//
// With m = Π (X - i), the value at i is Σ_j e[j]·[X^j](m/(X-i)) / m'(i).
type Solver struct {
	f      Field
	m      []uint64
	rows   [][]uint32 // for each i: m/(X-i), or i^0 ... i^(fewPowers-1), over m'(i)
	stride []uint64   // for each i: i^fewPowers; nil where rows is the matrix
	err    error
}

// NewSolver takes O(l²) steps. Reconst reports positions that are not distinct.
func NewSolver(f Field, positions []uint64) *Solver {
	l := len(positions)
	s := &Solver{f: f, m: make([]uint64, l+1), rows: make([][]uint32, l), err: f.checkResidues(positions)}
	if s.err != nil {
		return s
	}
	s.m[l] = 1
	for k, i := range positions { // the product so far is m[l-k:]
		f.addMultiple(s.m[l-k-1:], f.Neg(i), s.m[l-k:])
	}
	// Horner's rule runs for all positions at once, so that its steps overlap.
	slopes := make([]uint64, l)
	for j := l; j >= 1; j-- {
		c := f.Mul(f.Reduce(uint64(j)), s.m[j])
		for k, i := range positions {
			slopes[k] = f.Reduce(slopes[k]*i + c)
		}
	}
	for k, i := range positions {
		scale := f.Inv(slopes[k])
		switch {
		case scale == 0:
			s.err = errors.New("the positions of a sparse vector are not distinct")
			return s
		case l <= maxMatrix:
			s.rows[k] = make([]uint32, l)
			for j, c := l-1, uint64(0); j >= 0; j-- {
				c = f.Reduce(c*i + f.Mul(scale, s.m[j+1]))
				s.rows[k][j] = uint32(c)
			}
		default:
			s.rows[k] = make([]uint32, fewPowers)
			for j, c := 0, scale; j < fewPowers; j, c = j+1, f.Mul(c, i) {
				s.rows[k][j] = uint32(c)
			}
			s.stride = append(s.stride, f.Pow(i, fewPowers))
		}
	}
	return s
}

// Reconst is the paper's Reconst. It returns the values d, in the order of the
// positions, for which e[j] = Σ d_i·i^j, or ErrInconsistent. It needs a sum for
// each position. Further sums are spare, and all checked.
func (s *Solver) Reconst(e []uint64) ([]uint64, error) {
	f, l := s.f, len(s.rows)
	if s.err != nil {
		return nil, s.err
	}
	if len(e) < l {
		return nil, fmt.Errorf("%d sums are too few for %d positions", len(e), l)
	}
	if err := f.checkResidues(e); err != nil {
		return nil, err
	}
	if !f.annihilates(s.m, e) {
		return nil, errSpare
	}
	d := make([]uint64, l)
	if s.stride == nil {
		for k, row := range s.rows {
			d[k] = dot(f, row, e)
		}
		return d, nil
	}
	// The same sum as one polynomial in i, evaluated a few powers at a time.
	poly := make([]uint64, l+fewPowers)
	for j := range l {
		poly[j] = dot(f, s.m[j+1:], e)
	}
	for k, row := range s.rows {
		for j := (l - 1) / fewPowers * fewPowers; j >= 0; j -= fewPowers {
			d[k] = f.Reduce(d[k]*s.stride[k] + dot(f, row, poly[j:]))
		}
	}
	return d, nil
}
