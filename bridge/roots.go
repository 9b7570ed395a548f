//go:build helib

package bridge

// #include "gopdq.h"
import "C"

import "github.com/gopdq/gopdq/internal/protocol/field"

// Roots calls gopdq_roots.
func Roots(f field.Field, monic []uint64) ([]uint64, error) {
	roots := make([]uint64, len(monic))
	r := C.gopdq_roots(C.uint64_t(f.P()), words(monic), size(monic), words(roots))
	return roots[:r.value], check(r)
}
