//go:build helib

package helib

import "github.com/gopdq/gopdq/bridge"

// shape is what every value remembers of its context.
type shape struct {
	params Params
	digest digest
	primes int // of a fresh ciphertext
}

func (s shape) slots() int { return s.params.M / 2 }

// value is the inside of the exported types. The zero value is a closed one.
type value struct {
	h *bridge.Handle
	shape
}

type box struct{ v value }

type holder interface{ ~struct{ v value } }

func inside[T holder](p *T) value {
	if p == nil {
		return value{}
	}
	return box(*p).v
}

func handlesOf[T holder](values []*T) []*bridge.Handle {
	handles := make([]*bridge.Handle, len(values))
	for i, p := range values {
		handles[i] = inside(p).h
	}
	return handles
}

// as wraps the result of a call that makes a T of that shape.
func as[T holder](s shape) func(*bridge.Handle, error) (*T, error) {
	return func(h *bridge.Handle, err error) (*T, error) {
		if err != nil {
			return nil, translate(err)
		}
		return &T{value{h, s}}, nil
	}
}

// ciphertexts wraps the result of a call that makes several.
func (s shape) ciphertexts(handles []*bridge.Handle, err error) ([]*Ciphertext, error) {
	var cts []*Ciphertext
	for _, h := range handles {
		cts = append(cts, &Ciphertext{value{h, s}})
	}
	return cts, translate(err)
}
