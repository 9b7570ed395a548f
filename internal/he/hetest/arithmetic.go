package hetest

import (
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
)

func testLinear(p *party) {
	eval, n, t := p.evaluator(), p.N(), int64(p.T)
	for level := range top + 1 {
		constant := []uint64{0, 1, p.T - 1, p.T / 2, 12345}[level]
		want := p.monomial(int64(constant), 0)
		sum, err := eval.Linear(level, nil, constant)
		p.NoError(err)
		p.holds(sum, want, level)

		terms := []he.Term{
			{Factor: 1}, {Factor: -1}, {Factor: 0}, {Factor: t}, {Factor: -t, Shift: 3}, {Factor: 4242},
			{Factor: 1, Shift: n - 1}, {Factor: 7, Shift: 1 - n}, {Factor: 1 - t, Shift: -1}, {Factor: -1, Shift: n / 2},
		}
		for i, term := range terms {
			m, ct := p.cipher(min(top, level+i%3))
			terms[i].Ct, want = ct, add(want, mul(p.monomial(term.Factor, term.Shift), m, p.T), p.T)
		}
		for range 2 { // the second round finds operands that the first has changed
			sum, err = eval.Linear(level, terms, constant)
			p.NoError(err)
			p.holds(sum, want, level)
		}
	}
	m, ct := p.cipher(1)
	scaled, err := eval.Linear(1, []he.Term{{Ct: ct, Factor: -16, Shift: 5}}, 0)
	p.NoError(err)
	p.noiseNear(p.holds(ct, m, 1)+4, p.holds(scaled, mul(p.monomial(-16, 5), m, p.T), 1))

	m, ct = p.cipher(0)
	halved, err := eval.Halve(ct, 6)
	p.NoError(err)
	doubled, err := eval.Linear(0, []he.Term{{Ct: halved, Factor: 64}}, 0)
	p.NoError(err)
	p.noiseNear(p.holds(ct, m, 0), p.holds(doubled, m, 0))
}

func testDotPlain(p *party) {
	eval := p.evaluator()
	for level := range top + 1 {
		xs, ys, want := make([]he.Ciphertext, 4), make([]he.Plaintext, 4), p.zero()
		for i := range xs {
			var x poly
			x, xs[i] = p.cipher(min(top, level+i%2))
			y := p.monomial(1, 0)
			if i != level {
				y, ys[i] = p.plain(min(top, level+i/2))
			}
			want = add(want, mul(x, y, p.T), p.T)
		}
		for range 2 {
			sum, err := eval.DotPlain(level, xs, ys)
			p.NoError(err)
			p.holds(sum, want, level)
		}
	}
	empty, err := eval.DotPlain(1, nil, nil)
	p.NoError(err)
	p.holds(empty, p.zero(), 1)

	// A centred T-1 is -1, which adds no noise.
	m, ct := p.cipher(1)
	minus := p.monomial(-1, 0)
	negated, err := eval.DotPlain(1, []he.Ciphertext{ct}, []he.Plaintext{p.encode(minus, 1)})
	p.NoError(err)
	p.noiseNear(p.holds(ct, m, 1), p.holds(negated, mul(minus, m, p.T), 1))
}

func testDot(p *party) {
	for _, shape := range keyShapes {
		eval := p.evaluator(he.KeySpec{Kind: he.Relin, Level: shape.level, Special: shape.special})
		empty, err := eval.Dot(shape.level, nil, nil)
		p.NoError(err)
		p.holds(empty, p.zero(), shape.level)
		for level := range shape.level + 1 {
			if level == 0 && p.T > 1<<17 {
				continue // one prime cannot hold the product
			}
			x, ctX := p.cipher(level)
			y, ctY := p.cipher(top)
			for range 2 {
				sum, err := eval.Dot(level, []he.Ciphertext{ctX, ctY}, []he.Ciphertext{ctY, ctY})
				p.NoError(err)
				noise := p.holds(sum, mul(add(x, y, p.T), y, p.T), level)
				p.Less(noise, 2*p.freshNoise()+float64(p.LogN)/2+3)
			}
		}
	}
}

// testLongSums overflows an accumulator that is reduced too lazily.
func testLongSums(p *party) {
	const count = 5000
	eval := p.evaluator(he.KeySpec{Kind: he.Relin, Level: 1, Special: 1})
	x, ct := p.cipher(1)
	y, pt := p.plain(1)
	xs, total := slices.Repeat([]he.Ciphertext{ct}, count), mul(p.monomial(count, 0), x, p.T)

	sum, err := eval.Linear(1, slices.Repeat([]he.Term{{Ct: ct, Factor: -1}}, count), 0)
	p.NoError(err)
	p.holds(sum, mul(p.monomial(-1, 0), total, p.T), 1)
	sum, err = eval.DotPlain(1, xs, slices.Repeat([]he.Plaintext{pt}, count))
	p.NoError(err)
	p.holds(sum, mul(total, y, p.T), 1)
	sum, err = eval.Dot(1, xs, xs)
	p.NoError(err)
	p.holds(sum, mul(total, x, p.T), 1)

	block := he.Block{Steps: xs[:1], Masks: []he.Plaintext{pt}, Diagonals: [][]he.Plaintext{{pt}}}
	product := he.Product{Level: 1, Galois: []uint64{1}, Blocks: slices.Repeat([]he.Block{block}, count), Sums: [][]he.Ciphertext{{nil}}}
	p.NoError(eval.MaskedProduct(p.t.Context(), product, 2))
	p.holds(product.Sums[0][0], mul(mul(total, y, p.T), y, p.T), 1)
}

func testRescale(p *party) {
	eval := p.evaluator()
	// Rounding adds T·(r0 + r1·s), with r0 and r1 uniform in [-1/2, 1/2].
	rounding := math.Log2(float64(p.T) * math.Sqrt(float64(p.N())/18))
	for level := 1; level <= top; level++ {
		m, ct := p.cipher(level)
		factor := p.monomial(int64(inverse(p.Q[level], p.T)), 0)
		lower, err := eval.Rescale(ct)
		p.NoError(err)
		p.noiseNear(rounding, p.holds(lower, mul(factor, m, p.T), level-1))

		for range 4 { // 60 bits more
			ct, err = eval.Linear(level, []he.Term{{Ct: ct, Factor: 1 << 15}}, 0)
			p.NoError(err)
			m = mul(p.monomial(1<<15, 0), m, p.T)
		}
		lower, err = eval.Rescale(ct)
		p.NoError(err)
		p.noiseNear(p.holds(ct, m, level)-math.Log2(float64(p.Q[level])), p.holds(lower, mul(factor, m, p.T), level-1))
	}
}

func testRotate(p *party) {
	last := uint64(2*p.N() - 1)
	galois := []uint64{5, 1, last, 3, uint64(p.N() + 1), 5}
	for _, shape := range keyShapes {
		var specs []he.KeySpec
		for _, a := range []uint64{5, last, uint64(p.N() + 1)} {
			specs = append(specs, he.KeySpec{Kind: he.Galois, Galois: a, Level: shape.level, Special: shape.special})
		}
		// The keys of one call need not have one shape.
		eval := p.evaluator(append(specs, he.KeySpec{Kind: he.Galois, Galois: 3, Level: top, Special: 2})...)
		for level := range shape.level + 1 {
			from := min(top, level+level%2)
			m, ct := p.cipher(from)
			rotated, err := eval.Rotate(level, ct, galois)
			p.NoError(err)
			p.Len(rotated, len(galois))
			for i, a := range galois {
				p.Less(p.holds(rotated[i], automorphism(m, a, p.T), level), p.switchNoise())
			}
			p.holds(ct, m, from)
		}
	}
}

func testSwitchRing(p *party) {
	for _, c := range []struct{ logN, level, special int }{{9, 1, 1}, {7, 2, 1}, {7, 2, 2}, {9, 0, 1}} {
		small, ratio := newParty(p.t, p.engine, p.Sub(c.logN, c.level)), p.N()>>c.logN
		key := p.key(he.KeySpec{Kind: he.Switch, LogN: c.logN, Level: c.level, Special: c.special}, small.coeffs)
		eval, err := p.ring.NewEvaluator([]he.Key{key})
		p.NoError(err)
		smallEval := small.evaluator(he.KeySpec{Kind: he.Galois, Galois: 5, Level: c.level, Special: 1})
		for level := range c.level + 1 {
			m, ct := p.cipher(level)
			for _, count := range []int{1, ratio/2 + 1, ratio} {
				parts, err := eval.SwitchRing(ct, small.ring, count)
				p.NoError(err)
				p.Len(parts, count)
				for j, part := range parts {
					want := small.zero()
					for i := range want {
						want[i] = m[i*ratio+j]
					}
					p.Less(small.holds(part, want, level), p.switchNoise())
					rotated, err := smallEval.Rotate(level, part, []uint64{5})
					p.NoError(err)
					small.holds(rotated[0], automorphism(want, 5, p.T), level)
				}
			}
			p.holds(ct, m, level)
		}
	}
}

func testFlood(p *party) {
	for _, c := range []struct{ key, level, bits int }{
		{0, 0, 24}, {top, 0, 20}, {1, 1, 63}, {top, 1, 64}, {2, 2, 65}, {top, 2, 100}, {top, top, 150},
	} {
		eval := p.evaluator(he.KeySpec{Kind: he.Public, Level: c.key})
		m, ct := p.cipher(c.level)
		terms := []he.Term{{Factor: 1}, {Factor: -1}}
		want := math.Log2(float64(p.T)/math.Sqrt(3)) + float64(c.bits)
		for i := range terms {
			flooded, err := eval.Flood(ct, c.bits)
			p.NoError(err)
			noise := p.holds(flooded, m, c.level)
			if p.noisy {
				p.InDelta(want, noise, 0.45)
			}
			terms[i].Ct = flooded
		}
		p.noiseNear(p.freshNoise(), p.holds(ct, m, c.level))

		// Two floods share neither their noise nor their c1.
		difference, err := eval.Linear(c.level, terms, 0)
		p.NoError(err)
		p.noiseNear(want+0.5, p.holds(difference, p.zero(), c.level))
		if p.noisy && c.level == 0 {
			_, c1, err := eval.Export(difference)
			p.NoError(err)
			p.True(slices.ContainsFunc(c1, func(x uint64) bool { return x > p.Q[0]/4 && x < p.Q[0]/4*3 }))
		}
	}
}
