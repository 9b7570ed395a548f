package compress

// repack yields the blocks of u = [v; d], given ciphertexts of v = [v1; v2] and
// d = [d1; d2] (the first remark of section 5.2 of the paper). As polynomials the
// row masks have two coefficients, so they cost less noise than a diagonal.
func (r *run[C]) repack(vs func(i int) *held[C], ds []C) func(block int) *held[C] {
	var v *held[C]
	keep := func(x *held[C], row int) *held[C] {
		return r.dot([]*held[C]{x}, []diagonal{{mask: true, side: row}})
	}
	return func(block int) *held[C] {
		d := &held[C]{ds[block/2]}
		if block%2 == 0 {
			v = vs(block / 2)
			return r.add(keep(v, 0), r.swap(keep(d, 0))) // [v1; d1]
		}
		defer r.release(v)
		return r.add(r.swap(keep(v, 1)), keep(d, 1)) // [v2; d2]
	}
}
