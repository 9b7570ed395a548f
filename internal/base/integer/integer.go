// Package integer has the arithmetic on sizes that the standard library lacks.
package integer

// CeilDiv returns a / b, rounded up, for a ≥ 0 and b > 0.
func CeilDiv[T ~int | ~int64 | ~uint64](a, b T) T { return (a + b - 1) / b }

// RoundUp returns the least multiple of step that is not below a.
func RoundUp[T ~int | ~int64 | ~uint64](a, step T) T { return CeilDiv(a, step) * step }
