// Package field is arithmetic modulo a small prime, and the decoders that turn
// power sums back into a sparse vector.
//
// A polynomial is its coefficients from low to high.
package field

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// ErrInconsistent reports sums that no vector within the bounds has.
var ErrInconsistent = errors.New("the power sums are inconsistent")

// Field is Z_p. Its methods take and return residues in [0, p).
type Field struct {
	p       uint64
	barrett uint64 // (2^64-1)/p
	lazy    uint64 // so many products add up within 64 bits
}

// New returns the field of a prime p < 2^32.
func New(p uint64) (Field, error) {
	if p>>32 != 0 || !new(big.Int).SetUint64(p).ProbablyPrime(0) {
		return Field{}, fmt.Errorf("the modulus %d is not a prime below 2^32", p)
	}
	return Field{p: p, barrett: math.MaxUint64 / p, lazy: math.MaxUint64 / (p * p)}, nil
}

// P returns the prime.
func (f Field) P() uint64 { return f.p }

// Reduce returns any x modulo p.
func (f Field) Reduce(x uint64) uint64 {
	quotient, _ := bits.Mul64(x, f.barrett)
	return f.trim(x - quotient*f.p)
}

// trim reduces x < 2p.
func (f Field) trim(x uint64) uint64 {
	x -= f.p
	return x + f.p&uint64(int64(x)>>63)
}

// Add returns a + b.
func (f Field) Add(a, b uint64) uint64 { return f.trim(a + b) }

// Sub returns a - b.
func (f Field) Sub(a, b uint64) uint64 { return f.trim(a + f.p - b) }

// Neg returns -a.
func (f Field) Neg(a uint64) uint64 { return f.trim(f.p - a) }

// Mul returns a·b.
func (f Field) Mul(a, b uint64) uint64 { return f.Reduce(a * b) }

// Pow returns a^e, with 0^0 = 1. Here a need not be reduced.
func (f Field) Pow(a, e uint64) uint64 {
	power := uint64(1)
	for a = f.Reduce(a); e != 0; a, e = f.Mul(a, a), e>>1 {
		if e&1 == 1 {
			power = f.Mul(power, a)
		}
	}
	return power
}

// Inv returns 1/a, or 0 for 0. Here a need not be reduced.
func (f Field) Inv(a uint64) uint64 {
	if f.Reduce(a) == 0 {
		return 0
	}
	return f.Pow(a, f.p-2)
}

func (f Field) checkResidues(xs []uint64) error {
	if len(xs) > 0 && slices.Max(xs) >= f.p {
		return fmt.Errorf("%w: %d is not a residue modulo %d", ErrInconsistent, slices.Max(xs), f.p)
	}
	return nil
}

// dot returns Σ a[i]·b[i] over all of a, reduced once. Every decoder spends its
// time here.
func dot[T uint32 | uint64](f Field, a []T, b []uint64) uint64 {
	b = b[:len(a)]
	var low, high, carry uint64
	i := 0
	switch {
	case uint64(len(a)) <= f.lazy:
		for ; i+8 <= len(a); i += 8 {
			low += dot8((*[8]T)(a[i:i+8]), (*[8]uint64)(b[i:i+8]))
		}
	case f.lazy >= 8:
		for ; i+8 <= len(a); i += 8 {
			low, carry = bits.Add64(low, dot8((*[8]T)(a[i:i+8]), (*[8]uint64)(b[i:i+8])), 0)
			high += carry
		}
	}
	for ; i < len(a); i++ {
		low, carry = bits.Add64(low, uint64(a[i])*b[i], 0)
		high += carry
	}
	if high == 0 {
		return f.Reduce(low)
	}
	wrap := -(f.barrett * f.p) // 2^64 modulo p
	return f.Reduce(f.Reduce(high)*wrap + f.Reduce(low))
}

func dot8[T uint32 | uint64](a *[8]T, b *[8]uint64) uint64 {
	return uint64(a[0])*b[0] + uint64(a[1])*b[1] + uint64(a[2])*b[2] + uint64(a[3])*b[3] +
		uint64(a[4])*b[4] + uint64(a[5])*b[5] + uint64(a[6])*b[6] + uint64(a[7])*b[7]
}
