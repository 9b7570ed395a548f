package kernel

import "math/bits"

// MulMod returns a·b modulo q.
func MulMod(a, b, q uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return bits.Rem64(hi, lo, q)
}

// Inverse returns the inverse of a modulo the prime q, by Fermat's little theorem.
func Inverse(a, q uint64) uint64 { return power(a, q-2, q) }

func power(a, e, q uint64) uint64 {
	result := uint64(1)
	for ; e > 0; e >>= 1 {
		if e&1 == 1 {
			result = MulMod(result, a, q)
		}
		a = MulMod(a, a, q)
	}
	return result
}

// trim takes x from [0, 2q) to [0, q), without a branch to mispredict.
func trim(x, q uint64) uint64 {
	x -= q
	return x + q&uint64(int64(x)>>63)
}

// shoup is a multiplicand w below q, beside floor(w·2^64/q). That one division,
// paid in advance, lets every product by w do without one (Shoup's method).
type shoup struct{ w, quotient uint64 }

func newShoup(w, q uint64) shoup {
	quotient, _ := bits.Div64(w, 0, q)
	return shoup{w, quotient}
}

// times returns w·x modulo q in [0, 2q), for any x. The estimate hi is
// floor(w·x/q) or one less, so the remainder fits a word and the overflows cancel.
func (s shoup) times(x, q uint64) uint64 {
	hi, _ := bits.Mul64(x, s.quotient)
	return x*s.w - hi*q
}

// wide is an integer of 128 bits.
type wide struct{ hi, lo uint64 }

// plus returns w + x·y.
func (w wide) plus(x, y uint64) wide {
	hi, lo := bits.Mul64(x, y)
	lo, carry := bits.Add64(lo, w.lo, 0)
	hi, _ = bits.Add64(hi, w.hi, carry)
	return wide{hi, lo}
}

// barrett reduces integers below 2^61·q, with a product by 1/q in place of a
// division (Barrett's method). The bound leaves the integer, less its low shift
// bits, below 2^63. Each of the two truncations then costs the quotient under 1/2.
type barrett struct {
	q          uint64
	shift      uint   // two less than the width of q
	reciprocal uint64 // floor(2^(64+shift)/q)
}

func newBarrett(q uint64) barrett {
	shift := uint(bits.Len64(q) - 2)
	reciprocal, _ := bits.Div64(1<<shift, 0, q)
	return barrett{q, shift, reciprocal}
}

// reduce returns w modulo q. The estimate k is floor(w/q) or one less. The masks
// with 63 change no shift, and spare the compiler its test for a long one.
func (b barrett) reduce(w wide) uint64 {
	k, _ := bits.Mul64(w.hi<<(-b.shift&63)|w.lo>>(b.shift&63), b.reciprocal)
	return trim(w.lo-k*b.q, b.q)
}
