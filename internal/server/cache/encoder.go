package cache

import (
	"sync"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/he/slots"
)

// Encoder makes plaintexts from slots. It is safe for concurrent use.
type Encoder struct {
	ring    he.Ring
	slots   *slots.Encoder
	scratch *sync.Pool
}

type buffers struct {
	slots  he.SlotVector
	coeffs he.Coeffs
}

// NewEncoder returns the encoder of a ring.
func NewEncoder(ring he.Ring) (*Encoder, error) {
	p := ring.Params()
	e, err := slots.NewEncoder(p.LogN, p.T)
	return &Encoder{ring: ring, slots: e, scratch: &sync.Pool{New: func() any {
		return &buffers{make(he.SlotVector, p.N()), make(he.Coeffs, p.N())}
	}}}, err
}

// Reordered returns an encoder that gives slot i what fill writes at order[i].
func (e *Encoder) Reordered(order []uint16) *Encoder {
	return &Encoder{e.ring, e.slots.Reordered(order), e.scratch}
}

// Encode returns the plaintext of the slots that fill writes, all of them.
func (e *Encoder) Encode(level int, fill func(slots he.SlotVector)) (he.Plaintext, error) {
	b := e.scratch.Get().(*buffers)
	defer e.scratch.Put(b)
	fill(b.slots)
	e.slots.Encode(b.coeffs, b.slots)
	return e.ring.Encode(b.coeffs, level)
}

// Cached is Encode for a plaintext that the cache may hold under a comparable key.
func (e *Encoder) Cached(view View, key any, level int, fill func(slots he.SlotVector)) (he.Plaintext, func(), error) {
	values, release, err := Get(view, key, e.Bytes(level), func() ([]he.Plaintext, error) {
		pt, err := e.Encode(level, fill)
		return []he.Plaintext{pt}, err
	})
	if err != nil {
		return nil, nil, err
	}
	return values[0], release, nil
}

// Bytes returns the memory of one plaintext.
func (e *Encoder) Bytes(level int) int64 { return cost.Model{Params: e.ring.Params()}.Bytes(level) }
