//go:build !amd64 || purego

package kernel

// vector is empty here, so that Modulus takes every method from portable.
type vector struct{}

func fastest() Kind { return Go }

// Prefetch hints that the row will soon be read.
func Prefetch([]uint64) {}

func (vector) mulPanel([]Sum, *Panel, int, int) bool { return false }
