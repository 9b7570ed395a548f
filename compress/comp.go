package compress

import "context"

// Comp compresses a sparse vector d with its index vector v to w = Cv and e = Cd.
// An entry that v marks may be zero. It needs the form Indexed.
func (c *Compressor[C]) Comp(ctx context.Context, v, d []C) ([]C, error) {
	return c.run(ctx, "Comp", Indexed, func(r *run[C]) []*held[C] {
		return r.pegasus(r.repack(borrow(v), d))
	}, v, d)
}

// CompPacked is Comp for ciphertexts that already hold u = [v; d], which saves
// the repacking. It needs the form Packed.
func (c *Compressor[C]) CompPacked(ctx context.Context, u []C) ([]C, error) {
	return c.multiply(ctx, "CompPacked", Packed, u)
}
