//go:build helib

package bridge

// #include "gopdq.h"
import "C"

import (
	"unsafe"

	"github.com/gopdq/gopdq/internal/he"
)

// NewContext calls gopdq_context_new for the degree and plaintext prime of p.
// HElib chooses the other primes.
func NewContext(p he.Params, bits, c int) (*Handle, error) {
	return own(C.gopdq_context_new(C.int64_t(2*p.N()), C.uint64_t(p.T), C.int64_t(bits), C.int64_t(c)))
}

// ContextFacts is gopdq_context_facts.
type ContextFacts struct {
	Primes      int
	ModulusBits int
	Security    float64
	Fingerprint uint64
}

// DescribeContext calls gopdq_context_describe.
func (h *Handle) DescribeContext() (ContextFacts, error) {
	var f C.gopdq_context_facts
	err := check(C.gopdq_context_describe(h.id(), &f), h)
	return ContextFacts{int(f.primes), int(f.modulus_bits), float64(f.security), uint64(f.fingerprint)}, err
}

// Encode calls gopdq_encode.
func (h *Handle) Encode(slots []uint64) (*Handle, error) {
	return own(C.gopdq_encode(h.id(), words(slots), size(slots)), h)
}

// rotations lists a rotation for each of columns, and then the row swap if asked.
func rotations(columns []int, swapRows bool) []C.gopdq_rotation {
	var raw []C.gopdq_rotation
	for _, by := range columns {
		raw = append(raw, C.gopdq_rotation{columns: C.int64_t(by)})
	}
	if swapRows {
		raw = append(raw, C.gopdq_rotation{swap_rows: 1})
	}
	return raw
}

// NewSecret calls gopdq_secret_new.
func (h *Handle) NewSecret(columns []int, swapRows, multiply bool) (*Handle, error) {
	raw := rotations(columns, swapRows)
	return own(C.gopdq_secret_new(h.id(), unsafe.SliceData(raw), size(raw), flag(multiply)), h)
}

// Public calls gopdq_secret_public.
func (h *Handle) Public() (*Handle, error) { return own(C.gopdq_secret_public(h.id()), h) }

// Encrypt calls gopdq_encrypt.
func (h *Handle) Encrypt(slots []uint64) (*Handle, error) {
	return own(C.gopdq_encrypt(h.id(), words(slots), size(slots)), h)
}

// Decrypt calls gopdq_decrypt.
func (h *Handle) Decrypt(ct *Handle, slots []uint64) (float64, error) {
	var budget C.double
	err := check(C.gopdq_decrypt(h.id(), ct.id(), words(slots), size(slots), &budget), h, ct)
	return float64(budget), err
}

// Describe calls gopdq_describe.
func (h *Handle) Describe() (level int, capacity float64, err error) {
	var bits C.double
	r := C.gopdq_describe(h.id(), &bits)
	return int(r.value), float64(bits), check(r, h)
}

// Belongs calls gopdq_belongs.
func (h *Handle) Belongs(key *Handle) error { return check(C.gopdq_belongs(h.id(), key.id()), h, key) }

// Add calls gopdq_add.
func (h *Handle) Add(y *Handle, subtract bool) (*Handle, error) {
	return own(C.gopdq_add(h.id(), y.id(), flag(subtract)), h, y)
}

// AddPlain calls gopdq_add_plain.
func (h *Handle) AddPlain(y *Handle) (*Handle, error) {
	return own(C.gopdq_add_plain(h.id(), y.id()), h, y)
}

// Mul calls gopdq_mul.
func (h *Handle) Mul(y *Handle) (*Handle, error) { return own(C.gopdq_mul(h.id(), y.id()), h, y) }

// DotPlain calls gopdq_dot_plain.
func DotPlain(xs, ys []*Handle) (*Handle, error) {
	return own(C.gopdq_dot_plain(ids(xs), ids(ys), common(xs, ys)), xs, ys)
}

// Rotate calls gopdq_rotate.
func (h *Handle) Rotate(columns []int, swapRows bool) ([]*Handle, error) {
	raw := rotations(columns, swapRows)
	out := make([]C.gopdq_handle, len(raw))
	return ownAll(C.gopdq_rotate(h.id(), unsafe.SliceData(raw), size(raw), unsafe.SliceData(out)), out, h)
}

// ModSwitch calls gopdq_mod_switch.
func (h *Handle) ModSwitch(level int) (*Handle, error) {
	return own(C.gopdq_mod_switch(h.id(), C.int64_t(level)), h)
}

// NewSwitch calls gopdq_switch_new.
func (h *Handle) NewSwitch(to *Handle) (*Handle, error) {
	return own(C.gopdq_switch_new(h.id(), to.id()), h, to)
}

// SwitchBits calls gopdq_switch_bits.
func (h *Handle) SwitchBits() (int, error) {
	r := C.gopdq_switch_bits(h.id())
	return int(r.value), check(r, h)
}

// ApplySwitch calls gopdq_switch_apply.
func (h *Handle) ApplySwitch(ct *Handle, ratio int) ([]*Handle, error) {
	out := make([]C.gopdq_handle, ratio)
	return ownAll(C.gopdq_switch_apply(h.id(), ct.id(), unsafe.SliceData(out), size(out)), out, h, ct)
}
