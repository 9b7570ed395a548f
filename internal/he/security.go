package he

import (
	"sync/atomic"
	"testing"
)

// MaxLogQP returns the greatest log QP that keeps 128-bit security with a
// ternary secret, by the 2024 Security Guidelines for Implementing Homomorphic
// Encryption. It is 0 for a degree that they do not list.
func MaxLogQP(logN int) int {
	return map[int]int{11: 53, 12: 106, 13: 214, 14: 430, 15: 868, 16: 1747}[logN+int(testOnlyShrink.Load())]
}

// Secure reports whether the ring meets 128-bit security.
func (p Params) Secure() bool { return p.LogQP() <= MaxLogQP(p.LogN) }

// AnswerLogN returns the degree of the ring in which answers travel, as a power
// of two. It is the least whose modulus has room for a key switch.
func AnswerLogN() int { return 12 - int(testOnlyShrink.Load()) }

var testOnlyShrink atomic.Int32

// TestOnlyShrink makes every ring of this process 2^by times smaller on the same
// primes, until restore is called. That is fast and insecure, so it panics in
// anything but a test binary.
func TestOnlyShrink(by int) (restore func()) {
	if !testing.Testing() {
		panic("he: rings shrink only in tests")
	}
	old := testOnlyShrink.Swap(int32(by))
	return func() { testOnlyShrink.Store(old) }
}
