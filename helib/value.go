//go:build helib

package helib

import "github.com/gopdq/gopdq/bridge"

// shape is what every value remembers of its context.
type shape struct {
	params Params
	digest digest // of the parameters, for envelopes
	primes int    // how many a fresh ciphertext has
}

func (s shape) slots() int { return s.params.M / 2 }

// value is the inside of the exported types. The zero value is a closed one.
type value struct {
	h *bridge.Handle
	shape
}

// box is what SecretKey, PublicKey, Plaintext and Ciphertext are defined as, so
// that one set of generic functions serves them all.
type box struct{ v value }

// holder is any type that is defined as a box.
type holder interface{ ~struct{ v value } }

// inside returns p's value. For a nil p that is the zero value, whose nil handle
// the shim reports as closed, so no method needs a check of its own.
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

// as wraps the result of a call that makes a T of that shape. It returns a
// function so that the call's two results can be passed on as they are:
//
//	return as[Ciphertext](v.shape)(v.h.Encrypt(slots))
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
