// Package comptest tests package compress on any BGV library.
package comptest

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
)

// Need asks for parameters and keys, which need not be secure. The noise budget
// must hold Depth ciphertext products and then two products with plaintexts.
//
// Run asks for few rings: 2^7 slots with T = 257 or 65537, and 2^13 slots with
// T = 65537 or 786433. Depth is 0, or 8 where T = 257.
type Need struct {
	LogN      int
	T         uint64
	Depth     int   // if above 0, a relinearisation key is needed
	Rotations []int // columns, as in he.Slots.Rotate
	Swap      bool
}

// Party holds the keys of a Need. Slots are laid out row after row. Decrypt may
// fail where the library sees that the noise has run out.
type Party[C any] struct {
	Scheme  compress.Scheme[C]
	Encrypt func(slots []uint64) (C, error)
	Decrypt func(ct C) ([]uint64, error)
	// Noiseless leaves out the test that exhausts the noise.
	Noiseless bool
}

// Library makes a Party with no keys beyond the Need, and frees it with t.Cleanup.
type Library[C any] func(t *testing.T, need Need) Party[C]

// Run tests every form of compress on the library.
func Run[C any](t *testing.T, lib Library[C]) {
	t.Helper()
	t.Run("Counts", func(t *testing.T) { testCounts(t, lib) })
	t.Run("Shapes", func(t *testing.T) { testShapes(t, lib) })
	t.Run("Noise", func(t *testing.T) { testNoise(t, lib) })
	t.Run("MissingKeys", func(t *testing.T) { testMissingKeys(t, lib) })
	t.Run("Reference", func(t *testing.T) { testReference(t, lib) })
}

// Forms lists every form.
var Forms = []compress.Form{
	compress.Indexed, compress.Packed, compress.Fermat, compress.Bare, compress.IndexOnly, compress.Table,
}

// Shape is the arguments of a plan.
type Shape struct {
	LogN int
	T    uint64
	N, S int
	compress.Options
}

// small is a shape of 2^7 slots. For Fermat it takes the prime 257, whose power
// needs few levels, and so 256 positions at most.
func small(form compress.Form, n, s int) Shape {
	shape := Shape{7, 65537, n, s, compress.Options{Form: form}}
	if form == compress.Fermat {
		shape.T, shape.N = 257, min(n, 256)
	}
	if form == compress.Table {
		shape.Words = 3
	}
	return shape
}

// Case is a plan with its keys, its Compressor, and a record for each position,
// whose first word is the position's value in d.
type Case[C any] struct {
	Shape
	Party[C]
	Plan       *compress.Plan
	Compressor *compress.Compressor[C]
	DB         [][]uint64
	t          *testing.T
	rng        *rand.Rand
}

// NewCase draws records of non-zero words.
func NewCase[C any](t *testing.T, lib Library[C], shape Shape) *Case[C] {
	t.Helper()
	plan, err := compress.NewPlan(1<<shape.LogN, shape.T, shape.N, shape.S, shape.Options)
	require.NoError(t, err)
	party := lib(t, Need{shape.LogN, shape.T, plan.Depth(), plan.Rotations(), plan.SwapsRows()})
	c := &Case[C]{Shape: shape, Party: party, Plan: plan, t: t, rng: rand.New(rand.NewPCG(uint64(shape.N), uint64(shape.S)))}
	c.DB = make([][]uint64, shape.N)
	for i := range c.DB {
		for range max(shape.Words, 1) {
			c.DB[i] = append(c.DB[i], 1+c.rng.Uint64N(shape.T-1))
		}
	}
	if shape.Form == compress.Table {
		c.Compressor, err = compress.NewTable(plan, party.Scheme, c.DB)
	} else {
		c.Compressor, err = compress.New(plan, party.Scheme)
	}
	require.NoError(t, err)
	t.Cleanup(c.Compressor.Close)
	return c
}

// Draw returns count positions in ascending order. The last comes first, then the first.
func (c *Case[C]) Draw(count int) []int {
	set := map[int]bool{}
	for next := c.N; len(set) < count; {
		set[next] = true
		next = 1
		if len(set) > 1 {
			next += c.rng.IntN(c.N)
		}
	}
	return slices.Sorted(maps.Keys(set))
}

// Inputs encrypts what the form takes: v, d or [v; d], and for Indexed v and then
// d. Slots past position N hold junk.
func (c *Case[C]) Inputs(positions []int) []C {
	c.t.Helper()
	n := 1 << c.LogN
	v, d := make([]uint64, integer.RoundUp(c.N, n)), make([]uint64, integer.RoundUp(c.N, n))
	for i := c.N; i < len(v); i++ {
		v[i], d[i] = c.rng.Uint64N(c.T), c.rng.Uint64N(c.T)
	}
	for _, i := range positions {
		v[i-1], d[i-1] = 1, c.DB[i-1][0]
	}
	var slots []uint64
	switch c.Form {
	case compress.Indexed:
		slots = slices.Concat(v, d)
	case compress.Packed:
		for i := 0; i < c.N; i += n / 2 {
			slots = append(append(slots, v[i:i+n/2]...), d[i:i+n/2]...)
		}
	case compress.Fermat, compress.Bare:
		slots = d
	default:
		slots = v
	}
	var cts []C
	for chunk := range slices.Chunk(slots, n) {
		ct, err := c.Encrypt(chunk)
		require.NoError(c.t, err)
		cts = append(cts, ct)
	}
	return cts
}

// Answer compresses a result of Inputs, and decrypts the answer.
func (c *Case[C]) Answer(ctx context.Context, in []C) ([][]uint64, error) {
	cts, err := map[compress.Form]func(context.Context, []C) ([]C, error){
		compress.Indexed: func(ctx context.Context, in []C) ([]C, error) {
			return c.Compressor.Comp(ctx, in[:len(in)/2], in[len(in)/2:])
		},
		compress.Packed:    c.Compressor.CompPacked,
		compress.Fermat:    c.Compressor.CompFermat,
		compress.Bare:      c.Compressor.CompBare,
		compress.IndexOnly: c.Compressor.CompIdx,
		compress.Table:     c.Compressor.CompTable,
	}[c.Form](ctx, in)
	answer := make([][]uint64, len(cts))
	for i, ct := range cts {
		if err == nil {
			answer[i], err = c.Decrypt(ct)
		}
		he.Unwrap(c.Scheme).Release(ct)
	}
	return answer, err
}

// Decode decompresses in the way of the form. For IndexOnly it looks the words up.
func (c *Case[C]) Decode(answer [][]uint64) ([]compress.Record, error) {
	switch c.Form {
	case compress.Table:
		return c.Plan.DecompTable(answer)
	case compress.IndexOnly:
		positions, err := c.Plan.DecompIdx(answer)
		return c.records(positions), err
	default:
		entries, err := c.Plan.Decomp(answer)
		records := []compress.Record{}
		for _, entry := range entries {
			records = append(records, compress.Record{Position: entry.Position, Words: []uint64{entry.Value}})
		}
		return records, err
	}
}

func (c *Case[C]) records(positions []int) []compress.Record {
	records := []compress.Record{}
	for _, i := range positions {
		records = append(records, compress.Record{Position: i, Words: c.DB[i-1]})
	}
	return records
}

// Check expects the records at these positions back, or the overflow, and returns
// the answer.
func (c *Case[C]) Check(positions []int) [][]uint64 {
	c.t.Helper()
	answer, err := c.Answer(c.t.Context(), c.Inputs(positions))
	require.NoError(c.t, err, "%+v", c.Shape)
	got, err := c.Decode(answer)
	if len(positions) <= c.S {
		require.NoError(c.t, err, "%+v", c.Shape)
		require.Equal(c.t, c.records(positions), got, "%+v", c.Shape)
		return answer
	}
	want := compress.OverflowError{Count: len(positions), Bound: c.S}
	if c.Form == compress.Bare {
		want.Count = 0
	}
	var overflow *compress.OverflowError
	require.ErrorAs(c.t, err, &overflow, "%+v", c.Shape)
	require.Equal(c.t, want, *overflow)
	return answer
}
