package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// ifma works on 52-bit integers. Its multiplications ignore the top 12 bits of
// their operands, so those are cleared only ahead of a comparison.
type ifma struct{ *machine }

func newIFMA() ifma {
	return ifma{&machine{suffix: "IFMA", lanes: 8, registers: []vec{
		Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z15,
		Z16, Z17, Z18, Z19, Z20, Z21, Z22, Z23, Z24, Z25, Z26, Z27, Z28, Z29, Z30, Z31,
	}}}
}

func (ifma) enter(vec) {}

// trim subtracts c from the lanes that reach it.
func (m ifma) trim(v vec, c constant) {
	t := m.take()
	VPSUBQ(m.value(c), v, t)
	VPMINUQ(t, v, v)
	m.release(t)
}

// raise adds q to the negative lanes.
func (m ifma) raise(v vec) {
	t := m.take()
	VPADDQ(m.value(modulus), v, t)
	VPMINUQ(t, v, v)
	m.release(t)
}

func (m ifma) clean(v vec) { VPANDQ(m.value(lowBits), v, v) }

// times returns Shoup's product, whose low 52 bits are below 2q.
func (m ifma) times(y vec, w twiddle) vec {
	k, t := m.zero(), m.zero()
	VPMADD52HUQ(w[1], y, k)
	VPMADD52LUQ(w[0], y, t)
	VPMADD52LUQ(m.value(minusModulus), k, t)
	m.release(k, y)
	return t
}

func (m ifma) pinTransform(d direction) {
	m.pin(modulus, minusModulus, lowBits)
	switch d {
	case lazy:
		m.pin(oneQuotient, zipLow, zipHigh)
	case forward:
		m.pin(twiceModulus, zipLow, zipHigh)
	case backward:
		m.pin(twiceModulus, evens, odds)
	}
}

func (m ifma) twiddle(w, quotient Mem, count int) twiddle {
	load := map[int]func(...Op){1: VPBROADCASTQ, 2: VBROADCASTI64X2, 4: VBROADCASTI64X4, 8: VMOVDQU64}[count]
	t := twiddle{m.take(), m.take()}
	load(w, t[0])
	load(quotient, t[1])
	return t
}

// begin adds the 2q for each stage that keeps lazy differences positive.
func (m ifma) begin(d direction, x vec) {
	if d == lazy {
		VPADDQ(m.value(bias), x, x)
	}
}

func (ifma) settle(direction, vec) {}

// butterfly is Harvey's: values stay below 4q going forward, and 2q backward.
func (m ifma) butterfly(d direction, x, y vec, w twiddle) (vec, vec) {
	if d == backward {
		y = m.times(m.sumAndDifference(x, y), w)
		m.trim(x, twiceModulus)
		m.clean(y)
		return x, y
	}
	t := m.times(y, w)
	if d == forward {
		m.trim(x, twiceModulus)
		m.clean(t)
		return x, m.sumAndDifference(x, t)
	}
	y = m.take()
	VPSUBQ(t, x, y)
	VPADDQ(t, x, x)
	m.release(t)
	return x, y
}

// sumAndDifference adds y to x, and returns x + 2q - y.
func (m ifma) sumAndDifference(x, y vec) vec {
	t := m.take()
	VPADDQ(m.value(twiceModulus), x, t)
	VPADDQ(y, x, x)
	VPSUBQ(y, t, t)
	m.release(y)
	return t
}

func (m ifma) lastButterfly(x, y vec, scale, w twiddle) (vec, vec) {
	y = m.times(m.sumAndDifference(x, y), w)
	return m.times(x, scale), y
}

func (m ifma) leave(d direction, v vec) {
	switch d {
	case lazy:
		k := m.zero()
		VPMADD52HUQ(m.value(oneQuotient), v, k)
		VPMADD52LUQ(m.value(minusModulus), k, v)
		m.release(k)
		m.clean(v)
	case forward:
		m.trim(v, twiceModulus)
	case backward:
		m.clean(v)
	}
	m.trim(v, modulus)
}

// exchange is a perfect shuffle, which rotates the four bits of a lane's index.
func (m ifma) exchange(d direction, a, b vec, _ int) (vec, vec) {
	first, second := zipLow, zipHigh
	if d == backward {
		first, second = evens, odds
	}
	t := m.copyOf(a)
	VPERMT2Q(b, m.value(first), a)
	VPERMT2Q(b, m.value(second), t)
	m.release(b)
	return a, t
}

func (m ifma) pinProduct() { m.pin(modulus, minusModulus) }

func (m ifma) newSum() sum { return sum{low: m.zero(), high: m.zero()} }

func (ifma) accumulate(s sum, x, y vec) {
	VPMADD52LUQ(x, y, s.low)
	VPMADD52HUQ(x, y, s.high)
}

func (m ifma) carry(s sum) {
	t := m.take()
	VPSRLQ(Imm(52), s.low, t)
	VPADDQ(t, s.high, s.high)
	m.release(t)
}

// reduce adds two Shoup products, high·2^52 and low·1. It needs high below 2^52.
func (m ifma) reduce(s sum) vec {
	m.carry(s)
	k := m.zero()
	VPMADD52HUQ(m.value(oneQuotient), s.low, k)
	VPMADD52HUQ(m.value(wordQuotient), s.high, k)
	VPMADD52LUQ(m.value(word), s.high, s.low)
	VPMADD52LUQ(m.value(minusModulus), k, s.low)
	m.release(k, s.high)
	m.clean(s.low)
	m.trim(s.low, twiceModulus)
	m.trim(s.low, modulus)
	return s.low
}

func (m ifma) newCombination(constant Mem) sum {
	return sum{low: m.broadcast(constant), high: m.zero()}
}

func (m ifma) combine(s sum, x, scalar vec) { m.accumulate(s, x, scalar) }

// reduceCombination is Montgomery's: the scalars carry a factor 2^52. Eight
// terms of rows below 2^50 leave it between -q and 2q.
func (m ifma) reduceCombination(s sum) vec {
	m.carry(s)
	k, t := m.zero(), m.zero()
	VPMADD52LUQ(m.value(montgomery), s.low, k)
	VPMADD52HUQ(m.value(modulus), k, t)
	VPSUBQ(t, s.high, s.high)
	m.release(k, t, s.low)
	m.raise(s.high)
	m.trim(s.high, modulus)
	return s.high
}

func (m ifma) add(a vec, b Mem) {
	VPADDQ(b, a, a)
	m.trim(a, modulus)
}

func (m ifma) sub(a vec, b Mem) {
	VPSUBQ(b, a, a)
	m.raise(a)
}

func (ifma) lift(v, half, gap vec) {
	VPCMPGTQ(half, v, K1)
	VPADDQ(gap, v, K1, v)
}

func (ifma) floor(v vec) { VRNDSCALEPD(Imm(9), v, v) }

func (m ifma) permute(out Mem, in, source, pattern Register) {
	ANDQ(I8(-8), source)
	v := m.copyOf(Mem{Base: pattern})
	VPERMD(Mem{Base: in, Index: source, Scale: 8}, v, v)
	m.move(v, out)
	m.release(v)
}
