package circuit

import "github.com/gopdq/gopdq/internal/protocol/field"

// IsZero returns 1 where the raw wire is 0, and 0 where it is 1 to d.
//
// That is Π (h-j)/(-j). Factors j and d+1-j multiply to u + j(d+1-j), where
// u = h(h-d-1), and two of those to a quadratic in u. So it takes d/4 + 1
// products, in depth log d. A revised circuit takes eight factors in u at a time.
func (b *Builder) IsZero(raw Wire, d int) Wire {
	if d == 1 {
		return b.Reduce(1, Term{raw, -1})
	}
	h := b.Reduce(0, Term{raw, 1})
	square := b.Product([]Wire{h}, []Wire{h})
	pair := func(j int) int64 { return int64(j * (d + 1 - j)) }
	tree := b.NewTree(b.And)
	if d >= 4 {
		u := b.Reduce(0, Term{square, 1}, Term{h, -int64(d + 1)})
		uu := b.Product([]Wire{u}, []Wire{u})
		j := 1
		for ; b.Revised && j+7 <= d/2; j += 8 {
			p := []uint64{1}
			for k := range 8 {
				p = timesLinear(b.f, p, b.residue(pair(j+k)))
			}
			tree.Push(b.octic(u, uu, p))
		}
		for ; j < d/2; j += 2 {
			tree.Push(b.Reduce(pair(j)*pair(j+1), Term{uu, 1}, Term{u, pair(j) + pair(j+1)}))
		}
	}
	if d/2%2 == 1 {
		tree.Push(b.Reduce(pair(d/2), Term{square, 1}, Term{h, -int64(d + 1)}))
	}
	if d%2 == 1 {
		tree.Push(b.Sum(-int64(d+1)/2, Term{h, 1}))
	}
	atZero := uint64(1)
	for j := 1; j <= d; j++ {
		atZero = b.f.Mul(atZero, b.residue(-int64(j)))
	}
	return b.Affine(tree.Root(), int64(b.f.Inv(atZero)))
}

// timesLinear returns p·(X + c). Coefficients stand lowest first.
func timesLinear(f field.Field, p []uint64, c uint64) []uint64 {
	out := append([]uint64{0}, p...)
	for i, coeff := range p {
		out[i] = f.Add(out[i], f.Mul(coeff, c))
	}
	return out
}

// octic returns the monic polynomial p of degree 8 at u, given the raw square uu, in two
// products where four quadratic factors take three.
//
// It writes p as (S + D)·(S - D) + R. S is the monic quartic whose square begins as p does,
// D = u² + δ·u makes up the terms in u⁴ and u³, and R is the quadratic that is left. With
// w = u² + c·u and the right c, w² begins as S does, and all else is linear in w and u.
func (b *Builder) octic(u, uu Wire, p []uint64) Wire {
	f := b.f
	half := func(x uint64) uint64 { return f.Mul(x, f.Inv(2)) }
	twice := func(x, y uint64) uint64 { return f.Mul(2, f.Mul(x, y)) }
	s3 := half(p[7])
	s2 := half(f.Sub(p[6], f.Mul(s3, s3)))
	s1 := half(f.Sub(p[5], twice(s3, s2)))
	s0 := half(f.Sub(f.Add(p[4], 1), f.Add(twice(s3, s1), f.Mul(s2, s2))))
	delta := half(f.Sub(f.Add(twice(s0, s3), twice(s2, s1)), p[3]))
	r2 := f.Sub(f.Add(p[2], f.Mul(delta, delta)), f.Add(twice(s0, s2), f.Mul(s1, s1)))

	c := half(s3)
	w := b.Reduce(0, Term{uu, 1}, Term{u, int64(c)})
	plus := func(raw Wire, a2, a1, a0 uint64) Wire { // raw + a2·u² + a1·u + a0
		return b.Reduce(int64(a0), Term{raw, 1}, Term{w, int64(a2)}, Term{u, int64(f.Sub(a1, f.Mul(a2, c)))})
	}
	ww, rest := b.Product([]Wire{w}, []Wire{w}), f.Sub(s2, f.Mul(c, c))
	sum, difference := plus(ww, f.Add(rest, 1), f.Add(s1, delta), s0), plus(ww, f.Sub(rest, 1), f.Sub(s1, delta), s0)
	return plus(b.Product([]Wire{sum}, []Wire{difference}), r2, f.Sub(p[1], twice(s0, s1)), f.Sub(p[0], f.Mul(s0, s0)))
}
