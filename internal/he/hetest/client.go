package hetest

import (
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
)

func testRing(p *party) {
	p.NotEmpty(p.engine.Name())
	p.NotEmpty(p.engine.Kernel())
	p.True(p.ring.Params().Equal(p.Params))

	// A secret outlives its Ring, and values of equal Rings mix.
	again, err := p.engine.NewRing(params(p.LogN))
	p.NoError(err)
	m, ct := p.cipher(1)
	p.secret, err = again.NewSecret(p.coeffs)
	p.NoError(err)
	eval, err := again.NewEvaluator(nil)
	p.NoError(err)
	factor, pt := p.plain(1)
	product, err := eval.DotPlain(1, []he.Ciphertext{ct}, []he.Plaintext{pt})
	p.NoError(err)
	p.holds(product, mul(m, factor, p.T), 1)

	other := p.Params
	other.T = 786433
	testDot(newParty(p.t, p.engine, other))
}

func testEncrypt(p *party) {
	for level := range top + 1 {
		m := p.uniform(p.T)
		m[0], m[1], m[2], m[3] = 0, p.T-1, p.T/2, p.T/2+1
		kept := slices.Clone(m)
		seeded, err := p.secret.Encrypt(m, level)
		p.NoError(err)
		p.Exactly(kept, m)
		p.NoError(p.CheckRows(seeded.Rows, p.Q[:level+1]))
		for lower := range level + 1 {
			ct, err := p.ring.Load(he.Seeded{Seed: seeded.Seed, Rows: cloneRows(seeded.Rows[:lower+1])})
			p.NoError(err)
			p.noiseNear(p.freshNoise(), p.holds(ct, m, lower))
		}
	}
}

func cloneRows(rows [][]uint64) [][]uint64 {
	clone := make([][]uint64, len(rows))
	for i, row := range rows {
		clone[i] = slices.Clone(row)
	}
	return clone
}

func testRandomness(p *party) {
	stranger := newParty(p.t, p.engine, p.Params)
	p.NotEqual(p.coeffs, stranger.coeffs)
	counts := map[int8]int{}
	for _, c := range p.coeffs {
		counts[c]++
	}
	p.Len(counts, 3)
	for c := int8(-1); c <= 1; c++ {
		p.InDelta(p.N()/3, counts[c], 7*math.Sqrt(float64(p.N())*2/9), "coefficients equal to %d", c)
	}

	var samples []he.Seeded
	for range 2 {
		seeded, err := p.secret.Encrypt(p.zero(), top)
		p.NoError(err)
		samples = append(samples, seeded)
		samples = append(samples, p.key(he.KeySpec{Kind: he.Relin, Level: top, Special: 2}, nil).Parts...)
		samples = append(samples, p.key(he.KeySpec{Kind: he.Public, Level: top}, nil).Parts...)
	}
	seeds, firsts := map[[32]byte]bool{}, map[[2]uint64]bool{}
	for _, sample := range samples {
		seeds[sample.Seed], firsts[[2]uint64(sample.Rows[0])] = true, true
	}
	p.Len(seeds, len(samples))
	p.Len(firsts, len(samples))

	if p.noisy {
		// Equal errors would cancel in a difference.
		terms := []he.Term{{Ct: p.encrypt(p.zero(), 1), Factor: 1}, {Ct: p.encrypt(p.zero(), 1), Factor: -1}}
		difference, err := p.evaluator().Linear(1, terms, 0)
		p.NoError(err)
		p.InDelta(p.freshNoise()+0.5, p.holds(difference, p.zero(), 1), 0.25)

		m, ct := p.cipher(1)
		guess, _, err := stranger.secret.Decrypt(ct)
		p.NoError(err)
		p.NotEqual(m, guess, "another secret decrypts")
	}
}

func testExport(p *party) {
	q, s := p.Q[0], p.zero()
	for i, c := range p.coeffs {
		s[i] = uint64(int64(c)+int64(q)) % q
	}
	row := p.uniform(q)
	got, err := p.secret.Multiply(row)
	p.NoError(err)
	p.Exactly(mul(row, s, q), got)

	m, ct := p.cipher(0)
	c0, c1, err := p.evaluator().Export(ct)
	p.NoError(err)
	p.NoError(p.CheckRows([][]uint64{c0, c1}, []uint64{q, q}))
	squares, t := 0.0, int64(p.T)
	for i, x := range add(c0, mul(c1, s, q), q) {
		noise := int64(mulMod(x, p.T, q))
		if noise > int64(q/2) {
			noise -= int64(q)
		}
		p.Exactly(m[i], uint64((noise%t+t)%t))
		squares += float64(noise) * float64(noise)
	}
	clear(c0)
	clear(c1)
	p.InDelta(math.Log2(squares/float64(p.N()))/2, p.holds(ct, m, 0), 0.01)
}

func testSave(p *party) {
	for _, level := range []int{0, 2, top} {
		m, ct := p.cipher(level)
		saved, err := p.ring.Save(ct)
		p.NoError(err)
		noise := p.holds(ct, m, level)
		ct.Free()
		restored, err := p.ring.Restore(saved)
		p.NoError(err)
		saved[1][level][0] = p.Q[level]
		p.InDelta(noise, p.holds(restored, m, level), 1e-9)
		for _, bad := range []he.Saved{saved, {}, {saved[0], nil}} {
			_, err = p.ring.Restore(bad)
			p.Error(err)
		}
		_, err = p.ring.Save(ct)
		p.Error(err, "it has been freed")
	}
}
