package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

type vec = VecPhysical

// constant is a field of the kernel's type constants, in the same order.
type constant int

const (
	modulus constant = iota
	twiceModulus
	minusModulus
	montgomery
	lowBits
	bias
	oneQuotient
	word
	wordQuotient
	zipLow
	zipHigh
	evens
	odds
	floatModulus
	reciprocal
	twoTo52
	rounder
	splitter
)

// machine hands out vector registers itself: avo's allocator would give AVX2
// code the sixteen that only AVX-512 has.
type machine struct {
	suffix    string
	lanes     int
	registers []vec

	free      []vec
	constants Register
	pinned    map[constant]vec
	labels    int
}

func (m *machine) base() *machine { return m }

func (m *machine) bytes() int { return 8 * m.lanes }

// function begins a kernel, whose first parameter points to the constants.
func (m *machine) function(name, signature string) {
	TEXT(name+m.suffix, NOSPLIT, "func(c *uint64, "+signature)
	Pragma("noescape")
	m.free, m.pinned, m.labels = slices.Clone(m.registers), map[constant]vec{}, 0
	m.constants = argument("c")
}

func (m *machine) end() {
	VZEROUPPER()
	RET()
}

func (m *machine) take() vec {
	v := m.free[0]
	m.free = m.free[1:]
	return v
}

func (m *machine) release(vs ...vec) { m.free = append(m.free, vs...) }

func (m *machine) move(from, to Op) {
	if m.lanes == 8 {
		VMOVDQU64(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

// copyOf returns a new register that holds from.
func (m *machine) copyOf(from Op) vec {
	v := m.take()
	m.move(from, v)
	return v
}

func (m *machine) broadcast(from Op) vec {
	v := m.take()
	VPBROADCASTQ(from, v)
	return v
}

func (m *machine) zero() vec {
	v := m.take()
	if m.lanes == 8 {
		VPXORQ(v, v, v)
	} else {
		VPXOR(v, v, v)
	}
	return v
}

// pin keeps constants in registers for the rest of the function.
func (m *machine) pin(cs ...constant) {
	for _, c := range cs {
		m.pinned[c] = m.copyOf(m.value(c))
	}
}

func (m *machine) value(c constant) Op {
	if v, ok := m.pinned[c]; ok {
		return v
	}
	return Mem{Base: m.constants, Disp: 64 * int(c)}
}

// toFloat converts integers below 2^52 by way of the mantissa of 2^52.
func (m *machine) toFloat(v vec) {
	VORPD(m.value(twoTo52), v, v)
	VSUBPD(m.value(twoTo52), v, v)
}

func (m *machine) label(name string) string {
	m.labels++
	return fmt.Sprint(name, m.labels)
}

// repeat runs body count times, once at least.
func (m *machine) repeat(count Op, body func()) {
	left, top := GP64(), m.label("repeat")
	MOVQ(count, left)
	Label(top)
	body()
	DECQ(left)
	JNZ(LabelRef(top))
}

// position addresses the v-th vector of a row, from where a sweep has got to.
type position func(row Register, v int) Mem

// sweep runs body over n residues, wide vectors at a time while they last and
// then 8 residues at a time.
func (m *machine) sweep(wide int, body func(vectors int, at position)) {
	left, i := argument("n"), GP64()
	XORQ(i, i)
	at := func(row Register, v int) Mem { return Mem{Base: row, Index: i, Scale: 8, Disp: v * m.bytes()} }
	for _, vectors := range slices.Compact([]int{wide, 8 / m.lanes}) {
		top, done, step := m.label("sweep"), m.label("swept"), Imm(uint64(vectors*m.lanes))
		Label(top)
		CMPQ(left, step)
		JL(LabelRef(done))
		body(vectors, at)
		ADDQ(step, i)
		SUBQ(step, left)
		JMP(LabelRef(top))
		Label(done)
	}
}

func argument(name string) Register { return Load(Param(name), GP64()) }

// slot returns a parameter where it lies on the stack.
func slot(name string) Mem {
	basic, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func loadPointer(from Mem) Register {
	p := GP64()
	MOVQ(from, p)
	return p
}

// fetchAhead prefetches that many bytes beyond a vector that starts a cache line.
func fetchAhead(from Mem, distance int) {
	if from.Disp%64 == 0 && distance > 0 {
		PREFETCHT0(from.Offset(distance))
	}
}
