//go:build helib

package bridge

// #include "gopdq.h"
import "C"

import (
	"slices"
	"unsafe"

	"github.com/gopdq/gopdq/internal/he"
)

// NewRing calls gopdq_ring_new.
func NewRing(p he.Params) (*Handle, error) {
	return own(C.gopdq_ring_new(C.int64_t(p.LogN), C.uint64_t(p.T), words(slices.Concat(p.Q, p.P)), size(p.Q), size(p.P)))
}

// RingSample calls gopdq_ring_sample.
func (h *Handle) RingSample(out []int8) error {
	return check(C.gopdq_ring_sample(h.id(), small(out), size(out)), h)
}

// RingSecret calls gopdq_ring_secret.
func (h *Handle) RingSecret(coeffs []int8) (*Handle, error) {
	return own(C.gopdq_ring_secret(h.id(), small(coeffs), size(coeffs)), h)
}

// RingEncrypt calls gopdq_ring_encrypt.
func (h *Handle) RingEncrypt(coeffs, a, b []uint64) error {
	return check(C.gopdq_ring_encrypt(h.id(), words(coeffs), size(coeffs), words(a), words(b), common(a, b)), h)
}

// RingDecrypt calls gopdq_ring_decrypt.
func (h *Handle) RingDecrypt(ct *Handle, out []uint64) (float64, error) {
	var noise C.double
	err := check(C.gopdq_ring_decrypt(h.id(), ct.id(), words(out), size(out), &noise), h, ct)
	return float64(noise), err
}

// RingMultiply calls gopdq_ring_multiply.
func (h *Handle) RingMultiply(c1, out []uint64) error {
	return check(C.gopdq_ring_multiply(h.id(), words(c1), words(out), common(c1, out)), h)
}

func keySpec(s he.KeySpec) C.gopdq_key_spec {
	kinds := map[he.KeyKind]C.int64_t{he.Relin: C.GOPDQ_RELIN, he.Galois: C.GOPDQ_GALOIS, he.Switch: C.GOPDQ_SWITCH, he.Public: C.GOPDQ_PUBLIC}
	return C.gopdq_key_spec{kind: kinds[s.Kind], galois: C.uint64_t(s.Galois), level: C.int64_t(s.Level), special: C.int64_t(s.Special)}
}

// RingMakeKey calls gopdq_ring_make_key.
func (h *Handle) RingMakeKey(s he.KeySpec, target []int8, a, b []uint64) error {
	return check(C.gopdq_ring_make_key(h.id(), keySpec(s), small(target), size(target), words(a), words(b), common(a, b)), h)
}

// RingLoadKey calls gopdq_ring_load_key.
func (h *Handle) RingLoadKey(s he.KeySpec, a, b []uint64) (*Handle, error) {
	return own(C.gopdq_ring_load_key(h.id(), keySpec(s), words(a), words(b), common(a, b)), h)
}

// RingLoad calls gopdq_ring_load.
func (h *Handle) RingLoad(a, b []uint64) (*Handle, error) {
	return own(C.gopdq_ring_load(h.id(), words(a), words(b), common(a, b)), h)
}

// RingEncode calls gopdq_ring_encode.
func (h *Handle) RingEncode(coeffs []uint64, level int) (*Handle, error) {
	return own(C.gopdq_ring_encode(h.id(), words(coeffs), size(coeffs), C.int64_t(level)), h)
}

// RingLinear calls gopdq_ring_linear. cts holds the ciphertext of each term.
func (h *Handle) RingLinear(level int, cts []*Handle, terms []he.Term, constant uint64) (*Handle, error) {
	raw := make([]C.gopdq_term, len(terms))
	for i, t := range terms {
		raw[i] = C.gopdq_term{ct: cts[i].id(), factor: C.int64_t(t.Factor), shift: C.int64_t(t.Shift)}
	}
	return own(C.gopdq_ring_linear(h.id(), C.int64_t(level), unsafe.SliceData(raw), size(raw), C.uint64_t(constant)), h, cts)
}

// RingDotPlain calls gopdq_ring_dot_plain. A nil plaintext stands for 1.
func (h *Handle) RingDotPlain(level int, xs, ys []*Handle) (*Handle, error) {
	return own(C.gopdq_ring_dot_plain(h.id(), C.int64_t(level), ids(xs), ids(ys), common(xs, ys)), h, xs, ys)
}

// RingDot calls gopdq_ring_dot.
func (h *Handle) RingDot(level int, xs, ys []*Handle) (*Handle, error) {
	return own(C.gopdq_ring_dot(h.id(), C.int64_t(level), ids(xs), ids(ys), common(xs, ys)), h, xs, ys)
}

// RingRescale calls gopdq_ring_rescale.
func (h *Handle) RingRescale(ct *Handle) (*Handle, error) {
	return own(C.gopdq_ring_rescale(h.id(), ct.id()), h, ct)
}

// RingRotate calls gopdq_ring_rotate. A nil key makes a copy.
func (h *Handle) RingRotate(level int, ct *Handle, keys []*Handle) ([]*Handle, error) {
	out := make([]C.gopdq_handle, len(keys))
	return ownAll(C.gopdq_ring_rotate(h.id(), C.int64_t(level), ct.id(), ids(keys), size(keys), unsafe.SliceData(out)), out, h, ct, keys)
}

// RingSwitch calls gopdq_ring_switch.
func (h *Handle) RingSwitch(ct, ring *Handle, parts int) ([]*Handle, error) {
	out := make([]C.gopdq_handle, parts)
	return ownAll(C.gopdq_ring_switch(h.id(), ct.id(), ring.id(), unsafe.SliceData(out), size(out)), out, h, ct, ring)
}

// RingFlood calls gopdq_ring_flood.
func (h *Handle) RingFlood(ct *Handle, bits int) (*Handle, error) {
	return own(C.gopdq_ring_flood(h.id(), ct.id(), C.int64_t(bits)), h, ct)
}

// RingSave calls gopdq_ring_save.
func (h *Handle) RingSave(ct *Handle, a, b []uint64) error {
	return check(C.gopdq_ring_save(h.id(), ct.id(), words(a), words(b), common(a, b)), h, ct)
}

// RingExport calls gopdq_ring_export.
func (h *Handle) RingExport(ct *Handle, c0, c1 []uint64) error {
	return check(C.gopdq_ring_export(h.id(), ct.id(), words(c0), words(c1), common(c0, c1)), h, ct)
}

// Skip returns GOPDQ_SKIP, which NewProduct takes in place of a mask when a block
// adds nothing to that row. It owns no object.
func Skip() *Handle { return &Handle{raw: ^C.gopdq_handle(0)} }

// NewProduct calls gopdq_product_new.
func (h *Handle) NewProduct(level int, galois []uint64, rows, columns, blocks int, operands []*Handle) (*Handle, error) {
	return own(C.gopdq_product_new(h.id(), C.int64_t(level), words(galois), size(galois),
		C.size_t(rows), C.size_t(columns), C.size_t(blocks), ids(operands), size(operands)), h, operands)
}

// RunProduct calls gopdq_product_run.
func (h *Handle) RunProduct(share, shares int) error {
	return check(C.gopdq_product_run(h.id(), C.size_t(share), C.size_t(shares)), h)
}
