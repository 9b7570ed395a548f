//go:build !purego

package kernel

import (
	"math"
	"math/bits"
)

// vector is what the assembly needs beside its operands.
type vector struct {
	c        *uint64    // the start of a constants
	radix    shoup      // 2^52, the size of IFMA's words
	to, from *transform // NTT and INTT, or nil where the portable ones serve
}

// lanes is the contents of one vector register.
type lanes [8]uint64

// constants is laid out as the generator's list of the same name.
type constants struct {
	// For integers. IFMA multiplies modulo 2^52.
	modulus      lanes // q
	twiceModulus lanes // 2q
	minusModulus lanes // -q modulo 2^52, since IFMA can only add a product
	montgomery   lanes // 1/q modulo 2^52, in the low bits
	lowBits      lanes // the mask of 52 bits
	bias         lanes // 2q for each stage, which keeps a lazy transform's differences positive
	oneQuotient  lanes // Shoup's quotient of 1: a product by 1 reduces
	word         lanes // 2^52 modulo q, the weight of a sum's high half
	wordQuotient lanes // Shoup's quotient of word

	// Shuffles of two vectors, for the inner pass: to interleave them, and to undo that.
	zipLow, zipHigh, evens, odds lanes

	// For doubles, whose 52 bits of fraction hold an integer exactly.
	floatModulus lanes // q
	reciprocal   lanes // 1/q
	twoTo52      lanes // an integer ORed into its fraction makes the double 2^52 + x
	rounder      lanes // 1.5·2^52: adding it rounds a double of either sign to an integer
	splitter     lanes // adding a product to it rounds away the product's low half
}

func repeated(x uint64) lanes { return lanes{x, x, x, x, x, x, x, x} }

func repeatedFloat(x float64) lanes { return repeated(math.Float64bits(x)) }

func (m *Modulus) prepare(r roots) {
	if m.kind == Go || m.logN < minVectorLogN {
		m.portable.prepare(r)
	} else {
		m.prepareTransforms(r)
	}
	q, width := m.q, bits.Len64(m.q)
	m.radix = newShoup(1<<52%q, q)
	c := &constants{
		modulus:      repeated(q),
		twiceModulus: repeated(2 * q),
		minusModulus: repeated(1<<52 - q),
		montgomery:   repeated(wordInverse(q)),
		lowBits:      repeated(1<<52 - 1),
		bias:         repeated(2 * q * uint64(m.logN)),
		oneQuotient:  repeated(1 << 52 / q),
		word:         repeated(m.radix.w),
		wordQuotient: repeated(m.radix.quotient >> 12),
		zipLow:       lanes{0, 8, 1, 9, 2, 10, 3, 11},
		zipHigh:      lanes{4, 12, 5, 13, 6, 14, 7, 15},
		evens:        lanes{0, 2, 4, 6, 8, 10, 12, 14},
		odds:         lanes{1, 3, 5, 7, 9, 11, 13, 15},
		floatModulus: repeatedFloat(float64(q)),
		reciprocal:   repeatedFloat(1 / float64(q)),
		twoTo52:      repeatedFloat(1 << 52),
		rounder:      repeatedFloat(3 << 51),
		splitter:     repeatedFloat(math.Ldexp(1, 52+width)),
	}
	m.c = &c.modulus[0]
	switch m.kind {
	case IFMA: // the sum stays below 2^104, and its low halves below 2^64
		m.capacity = 1 << min(104-2*width, 11)
	case AVX2: // the sum stays below the splitter, and what it rounds away below 2^51
		m.capacity = 1 << min(52-width, 11)
	}
}

// scalar returns s as the assembly of Combine takes it: times 2^52 for IFMA, whose
// Montgomery step divides by that, and as a centred double for AVX2.
func (m *Modulus) scalar(s uint64) uint64 {
	if m.kind == IFMA {
		return trim(m.radix.times(s, m.q), m.q)
	}
	return centredFloat(s, m.q)
}

// centredFloat returns the bits of the double between -q/2 and q/2 that is x modulo q.
func centredFloat(x, q uint64) uint64 {
	return math.Float64bits(float64(int64(trim(x+q/2, q) - q/2)))
}

// wordInverse returns the inverse of an odd q modulo 2^64, by Newton's iteration.
// q is its own inverse to 3 bits, and each step doubles them: five give 96.
func wordInverse(q uint64) uint64 {
	inverse := q
	for range 5 {
		inverse *= 2 - q*inverse
	}
	return inverse
}
