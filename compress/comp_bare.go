package compress

import (
	"context"
	"errors"

	"github.com/gopdq/gopdq/internal/protocol/field"
)

// CompBare compresses a sparse vector d that has no index vector, to 2s power
// sums. It needs the form Bare.
func (c *Compressor[C]) CompBare(ctx context.Context, d []C) ([]C, error) {
	return c.multiply(ctx, "CompBare", Bare, d)
}

// decompBare finds positions and values together, by Berlekamp-Massey.
func (p *Plan) decompBare(answer [][]uint64) ([]Entry, error) {
	sums, err := p.read(answer)
	if err != nil {
		return nil, err
	}
	positions, values, err := field.BerlekampMassey(p.field, sums[:p.sums], p.s, p.length)
	if err != nil && !errors.Is(err, field.ErrInconsistent) {
		return nil, err
	}
	fits, entries := err == nil, entriesOf(positions, values)
	for k, sum := range sums[p.sums:] {
		for _, entry := range entries {
			sum = p.field.Sub(sum, p.field.Mul(entry.Value, p.scatter(k, entry.Position)))
		}
		fits = fits && sum == 0
	}
	switch {
	case fits:
		return entries, nil
	case p.s == p.length:
		return nil, corrupt("its sums fit no vector")
	default:
		return nil, &OverflowError{Bound: p.s}
	}
}

// scatter is a position's weight in the k-th scattered sum. Spare power sums
// alone miss orderly dense vectors: for N = p-1 and d_i = i, all of them are zero.
// These weights are SplitMix64's output, which has no such order.
func (p *Plan) scatter(k, position int) uint64 {
	x := (uint64(k)<<32 + uint64(position)) * 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return p.field.Reduce(x ^ x>>31)
}
