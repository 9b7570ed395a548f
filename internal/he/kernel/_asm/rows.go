package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func rowOperations(set isa) {
	binary(set.base(), "add", set.add)
	binary(set.base(), "sub", set.sub)
	lift(set)
	wraps(set)
	permute(set)
}

func binary(m *machine, name string, operation func(vec, Mem)) {
	m.function(name, "out, a, b *uint64, n int)")
	m.pin(modulus)
	out, a, b := argument("out"), argument("a"), argument("b")
	m.sweep(2, func(vectors int, at position) {
		for v := range vectors {
			x := m.copyOf(at(a, v))
			operation(x, at(b, v))
			m.move(x, at(out, v))
			m.release(x)
		}
	})
	m.end()
}

// lift sets the top bit of some word of signs if an input exceeds top.
func lift(set isa) {
	m := set.base()
	m.function("lift", "out, in, signs *uint64, half, gap, top uint64, n int)")
	out, in := argument("out"), argument("in")
	half, gap, top, signs := m.broadcast(slot("half")), m.broadcast(slot("gap")), m.broadcast(slot("top")), m.zero()
	m.sweep(2, func(vectors int, at position) {
		for v := range vectors {
			x, room := m.copyOf(at(in, v)), m.take()
			VPSUBQ(x, top, room)
			VORPD(x, room, room)
			VORPD(room, signs, signs)
			set.lift(x, half, gap)
			m.move(x, at(out, v))
			m.release(x, room)
		}
	})
	m.move(signs, Mem{Base: argument("signs")})
	m.end()
}

// wraps divides, where a product would be faster, to round as Lattigo does.
func wraps(set isa) {
	m := set.base()
	m.function("wraps", "out *uint64, rows *[]uint64, divisors *float64, keep, step float64, count, n int)")
	m.pin(twoTo52)
	out, first := argument("out"), loadPointer(Mem{Base: argument("rows")})
	keep, step, count := m.broadcast(slot("keep")), m.broadcast(slot("step")), m.broadcast(slot("count"))
	m.toFloat(count)
	m.sweep(2, func(vectors int, at position) {
		sums := make([]vec, vectors)
		for v := range sums {
			sums[v] = m.zero()
		}
		rows, divisors := argument("rows"), argument("divisors")
		m.repeat(slot("count"), func() {
			row, divisor := loadPointer(Mem{Base: rows}), m.broadcast(Mem{Base: divisors})
			for v, s := range sums {
				x := m.copyOf(at(row, v))
				m.toFloat(x)
				VDIVPD(divisor, x, x)
				VADDPD(x, s, s)
				m.release(x)
			}
			m.release(divisor)
			ADDQ(Imm(sliceBytes), rows)
			ADDQ(Imm(8), divisors)
		})
		for v, s := range sums {
			set.floor(s)
			VSUBPD(s, count, s)
			VMULPD(step, s, s)
			x := m.copyOf(at(first, v))
			m.toFloat(x)
			VFMADD231PD(keep, x, s)
			m.release(x)
			VADDPD(m.value(twoTo52), s, s)
			VXORPD(m.value(twoTo52), s, s)
			m.move(s, at(out, v))
		}
		m.release(sums...)
	})
	m.end()
}

func permute(set isa) {
	m := set.base()
	m.function("permute", "out, in *uint64, sources *uint16, patterns *uint32, n int)")
	out, in, sources, patterns := argument("out"), argument("in"), argument("sources"), argument("patterns")
	m.sweep(8/m.lanes, func(_ int, at position) {
		source, pattern := GP64(), GP64()
		MOVWQZX(Mem{Base: sources}, source)
		ADDQ(Imm(2), sources)
		MOVQ(source, pattern)
		ANDQ(Imm(7), pattern)
		SHLQ(Imm(6), pattern)
		ADDQ(patterns, pattern)
		set.permute(at(out, 0), in, source, pattern)
	})
	m.end()
}
