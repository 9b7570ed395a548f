//go:build helib

package helib

import "github.com/gopdq/gopdq/bridge"

// RingSwitch is a public key that carries ciphertexts to a smaller context,
// where they are cheaper to compute on and to send.
type RingSwitch struct {
	h        *bridge.Handle
	from, to shape
	bits     int
}

// NewRingSwitch makes the key from k's context to small's. The two have the
// same P, and small's M is 2 to 16 times smaller.
func (k *SecretKey) NewRingSwitch(small *SecretKey) (*RingSwitch, error) {
	from, to := inside(k), inside(small)
	h, err := from.h.NewSwitch(to.h)
	if err != nil {
		return nil, translate(err)
	}
	return newRingSwitch(h, from.shape, to.shape)
}

func newRingSwitch(h *bridge.Handle, from, to shape) (*RingSwitch, error) {
	bits, err := h.SwitchBits()
	if err != nil {
		return nil, translate(err)
	}
	return &RingSwitch{h, from, to, bits}, nil
}

// orZero lets a nil RingSwitch act as a closed one.
func (s *RingSwitch) orZero() *RingSwitch {
	if s == nil {
		return &RingSwitch{}
	}
	return s
}

// Apply cuts ct's columns into runs as long as a row of the small context, and
// returns a ciphertext for each run, in order. The results stand at the small
// context's top level, with the noise of one product by a plaintext.
func (s *RingSwitch) Apply(ct *Ciphertext) ([]*Ciphertext, error) {
	s = s.orZero()
	return s.to.ciphertexts(s.h.ApplySwitch(inside(ct).h, s.from.slots()/max(s.to.slots(), 1)))
}

// ModulusBits returns the length of the modulus that the key lives on. It is
// the small context's, so the key weakens neither secret.
func (s *RingSwitch) ModulusBits() int { return s.orZero().bits }

// Close releases the key's memory.
func (s *RingSwitch) Close() { s.orZero().h.Close() }
