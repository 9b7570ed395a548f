package kernel

import "math/bits"

// roots holds the powers of a primitive 2n-th root ψ and of its inverse, in
// bit-reversed order. Butterfly group i of a stage with m groups uses entry m+i.
// The first two entries of backward are divided by n, for the last stage.
type roots struct{ forward, backward []uint64 }

func newRoots(q uint64, logN int) roots {
	n := 1 << logN
	r := roots{make([]uint64, n), make([]uint64, n)}
	g, _ := Generator(q)
	psi := newShoup(power(g, (q-1)>>(logN+1), q), q)
	r.forward[0], r.backward[0] = 1, Inverse(uint64(n), q)
	for i, w := 1, psi.w; i < n; i, w = i+1, trim(psi.times(w, q), q) {
		r.forward[reverse(i, logN)] = w
		r.backward[reverse(n-i, logN)] = q - w // ψ^n = -1
	}
	r.backward[1] = MulMod(r.backward[1], r.backward[0], q)
	return r
}

// reverse mirrors the low width bits of i.
func reverse(i, width int) int { return int(bits.Reverse32(uint32(i)) >> (32 - width)) }

// Generator returns the least generator modulo the prime q from 3 up, as Lattigo
// does, and the prime factors of q-1. The generator fixes ψ, and so the order of
// an NTTRow, in which keys and encrypted tables are stored.
func Generator(q uint64) (g uint64, factors []uint64) {
	factors = append(oddFactors(q-1), 2)
search:
	for g = 3; ; g++ {
		for _, f := range factors {
			if power(g, (q-1)/f, q) == 1 {
				continue search
			}
		}
		return g, factors
	}
}

// oddFactors returns the odd primes that divide x. Trial division is enough: 2n
// divides q-1, so its odd part is below 2^45.
func oddFactors(x uint64) []uint64 {
	var factors []uint64
	x >>= bits.TrailingZeros64(x)
	for f := uint64(3); f*f <= x; f += 2 {
		if x%f == 0 {
			factors = append(factors, f)
		}
		for x%f == 0 {
			x /= f
		}
	}
	if x > 1 {
		factors = append(factors, x)
	}
	return factors
}
