// Package integer has the arithmetic that the standard library lacks.
package integer

// CeilDiv returns a / b, rounded up, for a ≥ 0 and b > 0.
func CeilDiv[T ~int | ~int64 | ~uint64](a, b T) T { return (a + b - 1) / b }

// RoundUp returns the least multiple of step that is not below a.
func RoundUp[T ~int | ~int64 | ~uint64](a, step T) T { return CeilDiv(a, step) * step }

// Residue returns x modulo q, from 0 up.
func Residue(x int64, q uint64) uint64 { return uint64(x%int64(q)+int64(q)) % q }

// Centred returns the integer of least magnitude that is x modulo q, for x below q.
// It branches on x, so it is not for a secret key.
func Centred(x, q uint64) int64 {
	if x > q/2 {
		return int64(x) - int64(q)
	}
	return int64(x)
}
