// Package tiny runs a test in rings that are small, fast and insecure.
package tiny

import (
	"testing"

	"github.com/gopdq/gopdq/internal/he"
)

// Shrink is the logarithm of how many times smaller the rings are.
const Shrink = 7

// Rings gives Match rings of 64 to 512 slots, and answers one of 32, until the
// test and its subtests end. The setting is the whole process's, so only
// subtests may run in parallel with one another.
func Rings(t testing.TB) {
	t.Helper()
	t.Setenv("GOPDQ_TINY_RINGS", "1") // nothing reads it: it makes t.Parallel panic
	t.Cleanup(he.TestOnlyShrink(Shrink))
}

// Off ends Rings for the rest of the test.
func Off(t testing.TB) { t.Cleanup(he.TestOnlyShrink(0)) }
