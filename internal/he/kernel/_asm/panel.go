package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// panel multiplies packed rows, stride bytes apart: pairs x[line][k] by singles
// y[k][row]. Each sum is four slices: Out[0], Out[1], Add[0] and Add[1]. All
// lines go by for one vector of y, which so stays in the first-level cache.
func (p product) panel(rows int) {
	p.function(fmt.Sprint("panel", rows), "sums *[]uint64, x, y *uint64, lines, lineBytes, depth, stride, n int)")
	p.pinProduct()
	stride := argument("stride")
	p.sweep(1, func(_ int, at position) {
		slices, line := Mem{Base: argument("sums")}, argument("x")
		row := func(r, field int) Register { return loadPointer(slices.Offset((4*r + field) * sliceBytes)) }
		p.repeat(slot("lines"), func() {
			var sums []sum
			for i := range 2 * rows {
				sums = append(sums, p.startSums(row(i/2, 2+i%2), 1, at)...)
			}
			x, y := GP64(), argument("y")
			LEAQ(at(line, 0), x)
			LEAQ(at(y, 0), y)
			next := func(from Register) vec {
				v := p.operand(Mem{Base: from})
				ADDQ(stride, from)
				return v
			}
			p.repeat(slot("depth"), func() {
				x0, x1 := next(x), next(x)
				for r := range rows {
					v := next(y)
					p.accumulate(sums[2*r], x0, v)
					p.accumulate(sums[2*r+1], x1, v)
					p.release(v)
				}
				p.release(x0, x1)
			})
			for i, s := range sums {
				p.write(p.reduce(s), at(row(i/2, i%2), 0))
			}
			ADDQ(slot("lineBytes"), line)
			ADDQ(U32(4*rows*sliceBytes), slices.Base)
		})
	})
	p.end()
}
