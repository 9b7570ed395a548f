package compress_test

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/testkit/comptest"
)

// vector is a ciphertext or plaintext of the clear library.
type vector struct {
	slots []uint64
	level int
	owner *clearLibrary // nil for an input
}

func (v *vector) Free() { v.owner.Release(v) }

// clearLibrary computes on bare slots. It enforces keys and levels, counts its
// work, and panics where a value is released twice or used after that.
type clearLibrary struct {
	comptest.Need
	mu                           sync.Mutex
	live, prepared, rotated, ops int
	used                         map[int]bool
	failAt, inputLevel           int
}

var errInjected = errors.New("injected failure")

// newClear checks at the end of the test that nothing has leaked.
func newClear(t *testing.T, need comptest.Need) comptest.Party[*vector] {
	l := &clearLibrary{Need: need, used: map[int]bool{}, inputLevel: need.Depth}
	t.Cleanup(func() { require.Zero(t, l.live, "values were never released") })
	return comptest.Party[*vector]{
		Scheme:    he.Wrap[*vector](l),
		Encrypt:   func(slots []uint64) (*vector, error) { return &vector{slots: slots, level: l.inputLevel}, nil },
		Decrypt:   func(ct *vector) ([]uint64, error) { return slices.Clone(ct.slots), nil },
		Noiseless: true,
	}
}

func libraryOf(c *comptest.Case[*vector]) *clearLibrary { return he.Unwrap(c.Scheme).(*clearLibrary) }

func (l *clearLibrary) result(level int, slot func(i int) uint64) (*vector, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ops++
	if l.ops == l.failAt {
		return nil, errInjected
	}
	if level < 0 {
		return nil, errors.New("out of levels")
	}
	v := &vector{make([]uint64, 1<<l.LogN), level, l}
	for i := range v.slots {
		v.slots[i] = slot(i) % l.T
	}
	l.live++
	return v, nil
}

func (l *clearLibrary) Release(v *vector) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if v.owner != l || v.slots == nil {
		panic("released twice, or an input")
	}
	v.slots = nil
	l.live--
}

func (l *clearLibrary) Shape() (int, uint64)          { return 1 << l.LogN, l.T }
func (l *clearLibrary) Level(ct *vector) (int, error) { return ct.level, nil }

func (l *clearLibrary) Prepare(slots he.SlotVector, like *vector) (he.Plaintext, error) {
	l.mu.Lock()
	l.prepared++
	l.mu.Unlock()
	return l.result(like.level, func(i int) uint64 { return slots[i] })
}

func (l *clearLibrary) DotPlain(xs []*vector, ys []he.Plaintext) (*vector, error) {
	sum, level := make([]uint64, 1<<l.LogN), xs[0].level
	for k, x := range xs {
		y := ys[k].(*vector)
		if y.level < x.level {
			return nil, errors.New("a plaintext is below its ciphertext")
		}
		level = min(level, x.level)
		for i := range sum {
			sum[i] += x.slots[i] * y.slots[i]
		}
	}
	return l.result(level, func(i int) uint64 { return sum[i] })
}

func (l *clearLibrary) Add(x, y *vector) (*vector, error) {
	return l.result(min(x.level, y.level), func(i int) uint64 { return x.slots[i] + y.slots[i] })
}

func (l *clearLibrary) Mul(x, y *vector) (*vector, error) {
	return l.result(min(x.level, y.level)-1, func(i int) uint64 { return x.slots[i] * y.slots[i] })
}

func (l *clearLibrary) Rotate(ct *vector, by int) (*vector, error) {
	if !slices.Contains(l.Rotations, by) {
		return nil, fmt.Errorf("no key for rotation %d", by)
	}
	l.mu.Lock()
	l.rotated++
	l.used[by] = true
	l.mu.Unlock()
	columns := 1 << (l.LogN - 1)
	return l.result(ct.level, func(i int) uint64 { return ct.slots[i&columns+(i+by)%columns] })
}

func (l *clearLibrary) SwapRows(ct *vector) (*vector, error) {
	if !l.Swap {
		return nil, errors.New("no key for the row swap")
	}
	return l.result(ct.level, func(i int) uint64 { return ct.slots[i^1<<(l.LogN-1)] })
}
