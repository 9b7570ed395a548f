package kernel

import "math/bits"

// MulMod returns a·b modulo q.
func MulMod(a, b, q uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return bits.Rem64(hi, lo, q)
}

// Inverse returns the inverse of a modulo the prime q.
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

// shoup is a multiplicand w below q, beside floor(w·2^64/q).
type shoup struct{ w, quotient uint64 }

func newShoup(w, q uint64) shoup {
	quotient, _ := bits.Div64(w, 0, q)
	return shoup{w, quotient}
}

// times returns w·x modulo q in [0, 2q), for any x.
func (s shoup) times(x, q uint64) uint64 {
	hi, _ := bits.Mul64(x, s.quotient)
	return x*s.w - hi*q
}

// wordInverse returns the inverse of an odd q modulo 2^64, by Newton's iteration.
func wordInverse(q uint64) uint64 {
	inverse := q
	for range 5 {
		inverse *= 2 - q*inverse
	}
	return inverse
}
