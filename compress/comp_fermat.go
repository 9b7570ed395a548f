package compress

import "context"

// CompFermat is Comp as the paper prints it: the index vector is d^(p-1), by
// Fermat's little theorem. That takes Plan.Depth levels, which CompBare does
// without. It needs the form Fermat.
func (c *Compressor[C]) CompFermat(ctx context.Context, d []C) ([]C, error) {
	return c.run(ctx, "CompFermat", Fermat, func(r *run[C]) []*held[C] {
		v := func(i int) *held[C] { return r.power(borrow(d)(i), r.plan.field.P()-1) }
		return r.pegasus(r.repack(v, d))
	}, d)
}

// power is the paper's Power. Taking the squares from the lowest up gives the
// least depth, ⌈log2 e⌉.
func (r *run[C]) power(x *held[C], e uint64) *held[C] {
	var product *held[C]
	for ; e != 0; e >>= 1 {
		square, before := x, product
		if e > 1 {
			x = r.mul(square, square)
		}
		switch {
		case e&1 == 0:
			r.release(square)
		case product == nil:
			product = square
		default:
			product = r.mul(before, square)
			r.release(before, square)
		}
	}
	return product
}
