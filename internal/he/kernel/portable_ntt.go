package kernel

import "math/bits"

// The transforms have log2(n) stages. Stage by stage, the forward one cuts the row
// into 1, 2, 4 ... groups, and takes each x of a group's first half and y of its
// second to x + w·y and x - w·y, where w is the group's root. That step is called
// a butterfly. The inverse runs the stages backward, with x + y and (x - y)/w.
//
// Two things make them fast. A pass over the row does two stages, on the four
// quarters of a group. And values are not reduced after each stage, but grow into
// the 14 spare bits of a word: a difference gets a multiple of q that keeps it
// positive, and shoup.times takes any word back below 2q.

// prepare makes the tables of the transforms.
func (p *portable) prepare(r roots) {
	p.forward, p.backward = make([]shoup, len(r.forward)), make([]shoup, len(r.forward))
	for i := range r.forward {
		p.forward[i], p.backward[i] = newShoup(r.forward[i], p.q), newShoup(r.backward[i], p.q)
	}
}

// ntt adds at most 2q to a value at each stage, so 16 stages end below 2^56.
func (p *portable) ntt(out, in []uint64) {
	n, q, w := len(out), p.q, p.forward
	groups := 1
	if bits.TrailingZeros(uint(n))%2 == 1 { // an odd number of stages: the first goes alone
		for i, x := range in[:n/2] {
			y := w[1].times(in[n/2+i], q)
			out[i], out[n/2+i] = x+y, x+2*q-y
		}
		groups = 2
	} else if &out[0] != &in[0] {
		copy(out, in)
	}
	for ; groups < n/4; groups *= 4 {
		size := n / groups
		for g := groups; g < 2*groups; g++ {
			forwardQuarters(out[(g-groups)*size:][:size], &w[g], (*[2]shoup)(w[2*g:]), q)
		}
	}
	// The last two stages, on groups of four, also reduce. A product by 1 does that.
	one := newShoup(1, q)
	for g := groups; g < 2*groups; g++ {
		x, v := (*[4]uint64)(out[4*(g-groups):]), (*[2]shoup)(w[2*g:])
		a, b := one.times(x[0], q), x[1]
		c, d := w[g].times(x[2], q), w[g].times(x[3], q)
		b, d = trim(v[0].times(b+d, q), q), trim(v[1].times(b+2*q-d, q), q)
		a, c = trim(trim(a+c, 2*q), q), trim(trim(a+2*q-c, 2*q), q)
		x[0], x[1], x[2], x[3] = trim(a+b, q), trim(a+q-b, q), trim(c+d, q), trim(c+q-d, q)
	}
}

func quarters(x []uint64) (x0, x1, x2, x3 []uint64) {
	k := len(x) / 4
	return x[:k], x[k:][:k], x[2*k:][:k], x[3*k:][:k]
}

// forwardQuarters does two stages on one group, whose root is w. The roots of its
// halves are v.
func forwardQuarters(x []uint64, w *shoup, v *[2]shoup, q uint64) {
	x0, x1, x2, x3 := quarters(x)
	for i := range x0 {
		d := w.times(x3[i], q)
		b := v[0].times(x1[i]+d, q)
		d = v[1].times(x1[i]+2*q-d, q)
		c := w.times(x2[i], q)
		a := x0[i]
		a, c = a+c, a+2*q-c
		x0[i], x1[i], x2[i], x3[i] = a+b, a+2*q-b, c+d, c+2*q-d
	}
}

// intt doubles the bound on its values at each stage, and reduces them all when
// two more stages could overflow a word. The last stage also divides by n.
func (p *portable) intt(out, in []uint64) {
	n, q, w := len(out), p.q, p.backward
	for g := n / 4; g < n/2; g++ {
		x, y, v := (*[4]uint64)(in[4*g-n:]), (*[4]uint64)(out[4*g-n:]), (*[2]shoup)(w[2*g:])
		a, b := x[0]+x[1], v[0].times(x[0]+q-x[1], q)
		c, d := x[2]+x[3], v[1].times(x[2]+q-x[3], q)
		y[0], y[1], y[2], y[3] = a+c, b+d, w[g].times(a+2*q-c, q), w[g].times(b+2*q-d, q)
	}
	bound, groups := 4*q, n/16
	for ; groups > 1; groups /= 4 {
		size := n / groups
		for g := groups; g < 2*groups; g++ {
			backwardQuarters(out[(g-groups)*size:][:size], &w[g], (*[2]shoup)(w[2*g:]), q, bound)
		}
		bound *= 4
		if bound>>62 != 0 {
			one := newShoup(1, q)
			for i, x := range out {
				out[i] = one.times(x, q)
			}
			bound = 2 * q
		}
	}
	if groups == 1 { // an even number of stages: the last but one goes alone
		for g := 2; g < 4; g++ {
			x, y := out[(g-2)*n/2:][:n/4], out[(g-2)*n/2+n/4:][:n/4]
			for i := range x {
				x[i], y[i] = x[i]+y[i], w[g].times(x[i]+bound-y[i], q)
			}
		}
		bound *= 2
	}
	x, y := out[:n/2], out[n/2:][:n/2]
	for i := range x {
		x[i], y[i] = trim(w[0].times(x[i]+y[i], q), q), trim(w[1].times(x[i]+bound-y[i], q), q)
	}
}

// backwardQuarters undoes forwardQuarters, but for a factor 4. It takes values
// below bound, a multiple of q.
func backwardQuarters(x []uint64, w *shoup, v *[2]shoup, q, bound uint64) {
	x0, x1, x2, x3 := quarters(x)
	for i := range x0 {
		a, b := x0[i]+x1[i], v[0].times(x0[i]+bound-x1[i], q)
		c, d := x2[i]+x3[i], v[1].times(x2[i]+bound-x3[i], q)
		x0[i], x1[i] = a+c, b+d
		x2[i], x3[i] = w.times(a+2*bound-c, q), w.times(b+2*q-d, q)
	}
}
