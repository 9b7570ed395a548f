package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// sliceBytes is the size of a slice header, which begins with its pointer.
const sliceBytes = 24

// sum is an unreduced sum of products. A value in working form may replace the
// low half of a new one.
type sum struct{ low, high vec }

type multiplier interface {
	pinProduct()
	newSum() sum
	// accumulate leaves x and y as they are.
	accumulate(s sum, x, y vec)
	reduce(s sum) vec

	newCombination(constant Mem) sum
	// combine leaves the scalar as it is.
	combine(s sum, x, scalar vec)
	reduceCombination(s sum) vec
}

// product generates the kernels that multiply rows.
type product struct {
	isa
	*machine
}

func products(set isa) {
	p := product{set, set.base()}
	p.mul()
	p.dot()
	p.combination()
	for rows := 1; rows <= 5 && p.lanes == 8; rows++ {
		p.panel(rows)
	}
}

func (p product) operand(from Mem) vec {
	v := p.copyOf(from)
	p.enter(v)
	return v
}

// streamed is operand for a row that may not be in the cache.
func (p product) streamed(from Mem) vec {
	fetchAhead(from, 2048)
	return p.operand(from)
}

func (p product) write(v vec, to Mem) {
	p.move(v, to)
	p.release(v)
}

func (p product) mul() {
	p.function("mul", "out, a, b *uint64, n int)")
	p.pinProduct()
	out, a, b := argument("out"), argument("a"), argument("b")
	p.sweep(2, func(vectors int, at position) {
		for v := range vectors {
			s, x, y := p.newSum(), p.operand(at(a, v)), p.operand(at(b, v))
			p.accumulate(s, x, y)
			p.release(x, y)
			p.write(p.reduce(s), at(out, v))
		}
	})
	p.end()
}

// startSums begins a sum for each vector, from the row unless that is nil.
func (p product) startSums(row Register, vectors int, at position) []sum {
	sums := make([]sum, vectors)
	for v := range sums {
		sums[v] = p.newSum()
	}
	absent := p.label("absent")
	TESTQ(row, row)
	JZ(LabelRef(absent))
	for v, s := range sums {
		p.move(at(row, v), s.low)
		p.enter(s.low)
	}
	Label(absent)
	return sums
}

// dot reads count terms of three slices each: X[0], X[1] and Y.
func (p product) dot() {
	p.function("dot", "out0, out1, add0, add1 *uint64, terms *[]uint64, count, n int)")
	p.pinProduct()
	outs := []Register{argument("out0"), argument("out1")}
	adds := []Register{argument("add0"), argument("add1")}
	p.sweep(p.lanes/2, func(vectors int, at position) {
		sums := [][]sum{p.startSums(adds[0], vectors, at), p.startSums(adds[1], vectors, at)}
		term := Mem{Base: argument("terms")}
		p.repeat(slot("count"), func() {
			xs := []Register{loadPointer(term), loadPointer(term.Offset(sliceBytes))}
			ys := loadPointer(term.Offset(2 * sliceBytes))
			for v := range vectors {
				y := p.streamed(at(ys, v))
				for c, row := range xs {
					x := p.streamed(at(row, v))
					p.accumulate(sums[c][v], x, y)
					p.release(x)
				}
				p.release(y)
			}
			ADDQ(Imm(3*sliceBytes), term.Base)
		})
		for c, out := range outs {
			for v, s := range sums[c] {
				p.write(p.reduce(s), at(out, v))
			}
		}
	})
	p.end()
}

func (p product) combination() {
	p.function("combine", "out *uint64, rows *[]uint64, scalars *uint64, constant uint64, count, n int)")
	p.pinProduct()
	out := argument("out")
	p.sweep(4, func(vectors int, at position) {
		sums := make([]sum, vectors)
		for v := range sums {
			sums[v] = p.newCombination(slot("constant"))
		}
		rows, scalars := argument("rows"), argument("scalars")
		p.repeat(slot("count"), func() {
			row, scalar := loadPointer(Mem{Base: rows}), p.broadcast(Mem{Base: scalars})
			for v, s := range sums {
				x := p.streamed(at(row, v))
				p.combine(s, x, scalar)
				p.release(x)
			}
			p.release(scalar)
			ADDQ(Imm(sliceBytes), rows)
			ADDQ(Imm(8), scalars)
		})
		for v, s := range sums {
			p.write(p.reduceCombination(s), at(out, v))
		}
	})
	p.end()
}
