package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// avx2 works on signed integers held in doubles. A fused multiply-add recovers
// what a product rounds away, so every step is exact.
type avx2 struct{ *machine }

func newAVX2() avx2 {
	return avx2{&machine{suffix: "AVX2", lanes: 4, registers: []vec{
		Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y15,
	}}}
}

func (m avx2) enter(v vec) { m.toFloat(v) }

// centre subtracts the nearest multiple of q. It needs |v| below 2^51·q.
func (m avx2) centre(v vec) {
	k := m.copyOf(m.value(rounder))
	VFMADD231PD(m.value(reciprocal), v, k)
	VSUBPD(m.value(rounder), k, k)
	VFNMADD231PD(m.value(floatModulus), k, v)
	m.release(k)
}

// times multiplies y by a centred w. For |y| below 2^52 the result is within ±q.
func (m avx2) times(y, w vec) {
	high := m.take()
	VMULPD(w, y, high)
	VFMSUB213PD(high, w, y)
	m.centre(high)
	VADDPD(high, y, y)
	m.release(high)
}

// raise adds q to the negative lanes of integers.
func (m avx2) raise(v vec) {
	t := m.take()
	VPADDQ(m.value(modulus), v, t)
	VBLENDVPD(v, t, v, v)
	m.release(t)
}

func (m avx2) residue(v vec) vec {
	m.centre(v)
	VADDPD(m.value(rounder), v, v)
	VPSUBQ(m.value(rounder), v, v)
	m.raise(v)
	return v
}

func (m avx2) pinTransform(direction) { m.pin(rounder, reciprocal, floatModulus) }

func (m avx2) twiddle(w, _ Mem, count int) twiddle {
	v := m.take()
	switch count {
	case 1:
		VBROADCASTSD(w, v)
	case 2:
		VPERMPD(Imm(0b01_01_00_00), w, v)
	case 4:
		VMOVUPD(w, v)
	}
	return twiddle{v}
}

func (avx2) begin(direction, vec) {}

func (m avx2) settle(d direction, v vec) {
	if d != lazy {
		m.centre(v)
	}
}

func (m avx2) sumAndDifference(x, y vec) vec {
	t := m.take()
	VSUBPD(y, x, t)
	VADDPD(y, x, x)
	m.release(y)
	return t
}

func (m avx2) butterfly(d direction, x, y vec, w twiddle) (vec, vec) {
	if d == backward {
		y = m.sumAndDifference(x, y)
		m.times(y, w[0])
		return x, y
	}
	m.times(y, w[0])
	return x, m.sumAndDifference(x, y)
}

func (m avx2) lastButterfly(x, y vec, scale, w twiddle) (vec, vec) {
	x, y = m.butterfly(backward, x, y, w)
	m.times(x, scale[0])
	return x, y
}

func (m avx2) leave(_ direction, v vec) { m.residue(v) }

func (m avx2) exchange(d direction, a, b vec, step int) (vec, vec) {
	halves := func() {
		t := m.take()
		VPERM2F128(Imm(0x31), b, a, t)
		VPERM2F128(Imm(0x20), b, a, a)
		m.release(b)
		b = t
	}
	neighbours := func() {
		t := m.take()
		VUNPCKHPD(b, a, t)
		VUNPCKLPD(b, a, a)
		m.release(b)
		b = t
	}
	switch {
	case step == 0:
		halves()
	case step == 1:
		neighbours()
	case d == backward:
		halves()
		neighbours()
	default:
		neighbours()
		halves()
	}
	return a, b
}

func (m avx2) pinProduct() { m.pin(twoTo52, rounder, reciprocal) }

// newSum starts high at a power of two so great that it keeps only the upper
// half of each product. The halves that it rounds away add up in low.
func (m avx2) newSum() sum { return sum{low: m.zero(), high: m.copyOf(m.value(splitter))} }

func (m avx2) accumulate(s sum, x, y vec) {
	t := m.copyOf(s.high)
	VFMADD231PD(x, y, s.high)
	VSUBPD(s.high, t, t)
	VFMADD231PD(x, y, t)
	VADDPD(t, s.low, s.low)
	m.release(t)
}

func (m avx2) reduce(s sum) vec {
	k := m.take()
	VSUBPD(m.value(splitter), s.high, s.high)
	VMULPD(m.value(reciprocal), s.high, k)
	VROUNDPD(Imm(8), k, k)
	VFNMADD231PD(m.value(floatModulus), k, s.high)
	VADDPD(s.high, s.low, s.low)
	m.release(k, s.high)
	return m.residue(s.low)
}

func (m avx2) newCombination(constant Mem) sum { return sum{low: m.broadcast(constant)} }

func (m avx2) combine(s sum, x, scalar vec) {
	m.times(x, scalar)
	VADDPD(x, s.low, s.low)
}

func (m avx2) reduceCombination(s sum) vec { return m.residue(s.low) }

func (m avx2) add(a vec, b Mem) {
	VPADDQ(b, a, a)
	VPSUBQ(m.value(modulus), a, a)
	m.raise(a)
}

func (m avx2) sub(a vec, b Mem) {
	VPSUBQ(b, a, a)
	m.raise(a)
}

func (m avx2) lift(v, half, gap vec) {
	t := m.take()
	VPCMPGTQ(half, v, t)
	VPAND(gap, t, t)
	VPADDQ(t, v, v)
	m.release(t)
}

func (avx2) floor(v vec) { VROUNDPD(Imm(9), v, v) }

func (m avx2) permute(out Mem, in, source, pattern Register) {
	ANDQ(I8(-4), source)
	for half := range 2 {
		if half == 1 {
			XORQ(Imm(4), source)
		}
		v := m.copyOf(Mem{Base: pattern, Disp: 32 * half})
		VPERMD(Mem{Base: in, Index: source, Scale: 8}, v, v)
		m.move(v, out.Offset(32*half))
		m.release(v)
	}
}
