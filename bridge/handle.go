//go:build helib

package bridge

// #cgo CFLAGS: -I${SRCDIR}/../cxx
// #include "gopdq.h"
import "C"

import (
	"runtime"
	"unsafe"

	_ "github.com/gopdq/gopdq/cxx" // links the shim
)

// Status tells the shim's failures apart.
type Status int

// The statuses that callers act on.
const (
	Invalid    Status = C.GOPDQ_INVALID
	Closed     Status = C.GOPDQ_CLOSED
	Mismatch   Status = C.GOPDQ_MISMATCH
	MissingKey Status = C.GOPDQ_MISSING_KEY
	Noise      Status = C.GOPDQ_NOISE
	Corrupt    Status = C.GOPDQ_CORRUPT
)

// Error is a failure that the shim reported.
type Error struct {
	Status Status
	Text   string
}

func (e *Error) Error() string { return e.Text }

// Handle owns one object of the shim, until Close or the garbage collector
// releases it. A nil Handle is a closed one, unless a call says otherwise.
type Handle struct {
	raw     C.gopdq_handle
	cleanup runtime.Cleanup
}

// Close may be called twice, and while other goroutines use the handle.
func (h *Handle) Close() {
	if h != nil {
		C.gopdq_close(h.raw)
		h.cleanup.Stop()
	}
}

// LiveObjects counts the shim's objects in memory.
func LiveObjects() int { return int(C.gopdq_live_objects()) }

// id returns the number that the shim knows h by. It never issues 0.
func (h *Handle) id() C.gopdq_handle {
	if h == nil {
		return 0
	}
	return h.raw
}

// ids returns the handles' numbers as a C array.
func ids(handles []*Handle) *C.gopdq_handle {
	raw := make([]C.gopdq_handle, len(handles))
	for i, h := range handles {
		raw[i] = h.id()
	}
	return unsafe.SliceData(raw)
}

// adopt takes over a new object, which the garbage collector closes if nobody else does.
func adopt(raw C.gopdq_handle) *Handle {
	h := &Handle{raw: raw}
	h.cleanup = runtime.AddCleanup(h, func(raw C.gopdq_handle) { C.gopdq_close(raw) }, raw)
	return h
}

// check turns a result into an error or nil. C sees only the numbers of handles,
// so the garbage collector could close an operand before the call has looked it
// up. Passing the operands here keeps them alive until the call has returned.
func check(r C.gopdq_result, operands ...any) error {
	runtime.KeepAlive(operands)
	if r.status == C.GOPDQ_OK {
		return nil
	}
	text := r.message
	return &Error{Status(r.status), C.GoString(&text[0])}
}

// own is check for a call whose value is a new handle.
func own(r C.gopdq_result, operands ...any) (*Handle, error) {
	err := check(r, operands...)
	if err != nil {
		return nil, err
	}
	return adopt(r.value), nil
}

// ownAll is check for a call that wrote new handles to raw.
func ownAll(r C.gopdq_result, raw []C.gopdq_handle, operands ...any) ([]*Handle, error) {
	if err := check(r, operands...); err != nil {
		return nil, err
	}
	handles := make([]*Handle, len(raw))
	for i := range raw {
		handles[i] = adopt(raw[i])
	}
	return handles, nil
}

// These pass a slice to C as a pointer and a length, without a copy. The shim
// keeps no pointer after a call returns.
func words(s []uint64) *C.uint64_t { return (*C.uint64_t)(unsafe.SliceData(s)) }
func small(s []int8) *C.int8_t     { return (*C.int8_t)(unsafe.SliceData(s)) }
func octets(s []byte) *C.uint8_t   { return (*C.uint8_t)(unsafe.SliceData(s)) }
func size[T any](s []T) C.size_t   { return C.size_t(len(s)) }

// common is the one length that the shim is told for two arrays. It is the
// shorter, so that a caller's mistake cannot make the shim read past an end.
func common[T any](a, b []T) C.size_t { return min(size(a), size(b)) }

func flag(b bool) C.int {
	if b {
		return 1
	}
	return 0
}
