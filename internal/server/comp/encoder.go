package comp

import (
	"sync"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/server/cache"
)

// Encoder makes plaintexts from slots. It is safe for concurrent use.
type Encoder struct {
	ring    he.Ring
	slots   *slots.Encoder
	scratch sync.Pool
}

// NewEncoder returns the encoder of a ring.
func NewEncoder(ring he.Ring) (*Encoder, error) {
	p := ring.Params()
	e, err := slots.NewEncoder(p.LogN, p.T)
	return &Encoder{ring: ring, slots: e, scratch: sync.Pool{New: func() any {
		return &[2][]uint64{make([]uint64, p.N()), make([]uint64, p.N())}
	}}}, err
}

// Encode returns the plaintext of the slots that fill writes, all of them.
func (e *Encoder) Encode(level int, fill func(slots []uint64)) (he.Plaintext, error) {
	buffers := e.scratch.Get().(*[2][]uint64)
	defer e.scratch.Put(buffers)
	fill(buffers[0])
	e.slots.Encode(buffers[1], buffers[0])
	return e.ring.Encode(buffers[1], level)
}

// Cached is Encode for a plaintext that the cache may hold under a comparable key.
func (e *Encoder) Cached(view cache.View, key any, level int, fill func(slots []uint64)) (he.Plaintext, func(), error) {
	values, release, err := cache.Get(view, key, e.bytes(level), func() ([]he.Plaintext, error) {
		pt, err := e.Encode(level, fill)
		return []he.Plaintext{pt}, err
	})
	if err != nil {
		return nil, nil, err
	}
	return values[0], release, nil
}

func (e *Encoder) bytes(level int) int64 { return cost.Model{Params: e.ring.Params()}.Bytes(level) }
