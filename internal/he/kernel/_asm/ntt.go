package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// direction is one of the three families of passes.
type direction string

const (
	lazy     direction = "lazy"     // forward, for primes that leave room for every stage's growth
	forward  direction = "forward"  // forward, for any prime
	backward direction = "backward" // inverse, for any prime
)

// twiddle is a multiplicand, with its Shoup quotient if the set uses one.
type twiddle []vec

type transformer interface {
	pinTransform(d direction)
	// twiddle repeats count table entries through the lanes, as exchange needs them.
	twiddle(w, quotient Mem, count int) twiddle
	// begin prepares the x of a first-stage butterfly.
	begin(d direction, x vec)
	// settle bounds a value so that it can go through three more stages.
	settle(d direction, v vec)
	butterfly(d direction, x, y vec, w twiddle) (vec, vec)
	// lastButterfly is the inverse's last stage, which also multiplies the sum.
	lastButterfly(x, y vec, scale, w twiddle) (vec, vec)
	// leave turns a transform's result into a residue.
	leave(d direction, v vec)
	// exchange pairs the lanes of two vectors for their step-th inner stage. One
	// more step restores their order. Going backward, it undoes that step.
	exchange(d direction, a, b vec, step int) (vec, vec)
}

// A transform is an outer pass of three stages over the whole row, middle passes
// of one to three stages, and an inner pass over eight adjacent vectors.
func transforms(set isa) {
	for _, d := range []direction{lazy, forward, backward} {
		stridedPass(set, d, "Outer", 3)
		for stages := 1; stages <= 3; stages++ {
			stridedPass(set, d, fmt.Sprint("Middle", stages), stages)
		}
		innerPass(set, d)
	}
}

// pass is the state of a kernel that runs through the butterfly groups
// group ... group+groups-1, numbered as in the table of roots.
type pass struct {
	isa
	*machine
	d           direction
	w, quotient Register
	group       Register // in bytes
	data        []vec
	// width is how many independent sets of vectors are in flight. One set alone
	// leaves the multipliers waiting for their own results.
	width int
}

func newPass(set isa, d direction, name string) *pass {
	m := set.base()
	m.function(string(d)+name, "out, in, w, quotient *uint64, group, groups, stride int)")
	set.pinTransform(d)
	p := &pass{isa: set, machine: m, d: d, w: argument("w"), group: argument("group")}
	p.quotient, p.width = p.w, len(m.registers)/16
	if m.lanes == 8 {
		p.quotient = argument("quotient")
	}
	SHLQ(Imm(3), p.group)
	return p
}

// roots loads count entries of the table from (group << stage) + offset.
func (p *pass) roots(group Register, stage, offset, count int) twiddle {
	at := func(table Register) Mem { return Mem{Base: table, Index: group, Scale: 1 << stage, Disp: 8 * offset} }
	return p.twiddle(at(p.w), at(p.quotient), count)
}

// order returns the s-th of count stages in the pass's direction.
func (p *pass) order(s, count int) int {
	if p.d == backward {
		return count - 1 - s
	}
	return s
}

func (p *pass) each(f func(v vec)) {
	for _, v := range p.data {
		f(v)
	}
}

func (p *pass) settleAll() { p.each(func(v vec) { p.settle(p.d, v) }) }

func (p *pass) leaveAll() { p.each(func(v vec) { p.leave(p.d, v) }) }

// across runs the stages whose butterflies pair whole vectors.
func (p *pass) across(stages, groups int, outer bool) {
	for s := range stages {
		stage := p.order(s, stages)
		half := len(p.data) / groups >> (stage + 1)
		last := outer && stage == 0 && p.d == backward
		for g := range groups << stage {
			w := p.roots(p.group, stage, g, 1)
			var scale twiddle
			if last {
				scale = p.roots(p.group, 0, -1, 1)
			}
			for i := 2 * g * half; i < (2*g+1)*half; i++ {
				x, y := &p.data[i], &p.data[i+half]
				if last {
					*x, *y = p.lastButterfly(*x, *y, scale, w)
				} else {
					*x, *y = p.butterfly(p.d, *x, *y, w)
				}
			}
			p.release(append(w, scale...)...)
		}
	}
}

// within runs the stages whose butterflies lie inside a vector.
func (p *pass) within() {
	stages := map[int]int{4: 2, 8: 3}[p.lanes]
	group := GP64()
	MOVQ(p.group, group)
	SHLQ(Imm(3), group)
	for s := range stages + 1 {
		for i := 0; i < len(p.data); i += 2 {
			p.data[i], p.data[i+1] = p.exchange(p.d, p.data[i], p.data[i+1], p.order(s, stages+1))
		}
		for i := 0; i < len(p.data) && s < stages; i += 2 {
			stage := p.order(s, stages)
			for _, table := range slices.Compact([]Register{p.w, p.quotient}) {
				fetchAhead(Mem{Base: table, Index: group, Scale: 1 << stage, Disp: 8 * i << stage}, 256<<stage)
			}
			w := p.roots(group, stage, i<<stage, 2<<stage)
			p.data[i], p.data[i+1] = p.butterfly(p.d, p.data[i], p.data[i+1], w)
			p.release(w...)
		}
	}
}

func (p *pass) load(count, ahead int, at func(i int) Mem) {
	p.data = nil
	for i := range count {
		from := at(i)
		fetchAhead(from, ahead)
		p.data = append(p.data, p.copyOf(from))
	}
}

func (p *pass) store(at func(i int) Mem) {
	for i, v := range p.data {
		p.move(v, at(i))
	}
	p.release(p.data...)
}

// stridedPass takes groups of 2^stages runs of stride residues.
func stridedPass(set isa, d direction, name string, stages int) {
	p := newPass(set, d, name)
	outer := name == "Outer"
	out, in, stride, triple := argument("out"), argument("in"), argument("stride"), GP64()
	SHLQ(Imm(3), stride)
	LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, triple)
	runs := func(base Register) func(int) Mem {
		return func(i int) Mem {
			if i == 4*p.width {
				upper := GP64()
				LEAQ(Mem{Base: base, Index: stride, Scale: 4}, upper)
				base = upper
			}
			return []Mem{
				{Base: base},
				{Base: base, Index: stride, Scale: 1},
				{Base: base, Index: stride, Scale: 2},
				{Base: base, Index: triple, Scale: 1},
			}[i/p.width%4].Offset(i % p.width * p.bytes())
		}
	}
	p.repeat(slot("groups"), func() {
		vectors := GP64()
		MOVQ(stride, vectors)
		SHRQ(Imm(map[int]uint64{4: 5, 8: 7}[p.lanes]), vectors)
		p.repeat(vectors, func() {
			p.load(p.width<<stages, 256, runs(in))
			if outer && d != backward {
				p.each(p.enter)
				for _, x := range p.data[:len(p.data)/2] {
					p.begin(d, x)
				}
			} else {
				p.settleAll()
			}
			p.across(stages, 1, outer)
			if outer && d == backward {
				p.leaveAll()
			}
			p.store(runs(out))
			ADDQ(U32(p.width*p.bytes()), in)
			ADDQ(U32(p.width*p.bytes()), out)
		})
		for _, row := range []Register{in, out} {
			LEAQ(Mem{Base: row, Index: stride, Scale: 1 << stages}, row)
			SUBQ(stride, row)
		}
		ADDQ(Imm(8), p.group)
	})
	p.end()
}

func innerPass(set isa, d direction) {
	p := newPass(set, d, "Inner")
	out, in := argument("out"), argument("in")
	rounds, ahead := argument("groups"), 0
	if d == backward { // the only direction in which this pass meets a cold row
		ahead = 2048
	}
	SHRQ(Imm(uint64(p.width-1)), rounds)
	p.repeat(rounds, func() {
		p.load(8*p.width, ahead, func(i int) Mem { return Mem{Base: in, Disp: i * p.bytes()} })
		if d == backward {
			p.each(p.enter)
			p.within()
			p.settleAll()
			p.across(3, p.width, false)
		} else {
			p.settleAll()
			p.across(3, p.width, false)
			p.settleAll()
			p.within()
			p.leaveAll()
		}
		p.store(func(i int) Mem { return Mem{Base: out, Disp: i * p.bytes()} })
		ADDQ(U32(8*p.width*p.bytes()), in)
		ADDQ(U32(8*p.width*p.bytes()), out)
		ADDQ(Imm(uint64(8*p.width)), p.group)
	})
	p.end()
}
