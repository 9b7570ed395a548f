package hetest

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/gopdq/gopdq/internal/he"
)

// with returns the party with another secret.
func (p *party) with(coeffs []int8) *party {
	other := *p
	var err error
	other.coeffs = coeffs
	other.secret, err = p.ring.NewSecret(coeffs)
	p.NoError(err)
	return &other
}

// flooded floods the ciphertext (0, 0), under a public key that has an error or none.
// Only the secret 0 has a key without error that is as easily made.
func (p *party) flooded(level, width int, keyError bool) (he.Evaluator, he.Ciphertext) {
	key := p.key(he.KeySpec{Kind: he.Public, Level: level}, nil)
	for _, row := range key.Parts[0].Rows {
		if !keyError {
			clear(row)
		}
	}
	eval, err := p.ring.NewEvaluator([]he.Key{key})
	p.NoError(err)
	zero, err := eval.Linear(level, nil, 0)
	p.NoError(err)
	ct, err := eval.Flood(zero, width)
	p.NoError(err)
	return eval, ct
}

// exactNoise returns the noise of a ciphertext under the secret 0. The noise after a
// rescale gives it to within T times the prime, and its residue modulo the much
// larger Q[0] gives the rest.
func (p *party) exactNoise(eval he.Evaluator, ct he.Ciphertext) []*big.Int {
	noise := make([]*big.Int, p.N())
	for i := range noise {
		noise[i] = new(big.Int)
	}
	if ct.Level() > 0 {
		lower, err := eval.Rescale(ct)
		p.NoError(err)
		for i, x := range p.exactNoise(eval, lower) {
			noise[i].Mul(x, new(big.Int).SetUint64(p.Q[ct.Level()]))
		}
	}
	bottom, err := eval.Linear(0, []he.Term{{Ct: ct, Factor: 1}}, 0)
	p.NoError(err)
	c0, _, err := eval.Export(bottom)
	p.NoError(err)
	q, half := new(big.Int).SetUint64(p.Q[0]), new(big.Int).SetUint64(p.Q[0]/2)
	for i, x := range noise {
		rest := new(big.Int).SetUint64(mulMod(c0[i], p.T, p.Q[0]))
		rest.Sub(rest, x).Add(rest, half).Mod(rest, q).Sub(rest, half)
		x.Add(x, rest)
	}
	return noise
}

// A flood of the right size hides nothing unless all its bits are random. Each must
// be as often 1 as 0, and unrelated to every other, here and in the next coefficient.
func testFloodBits(p *party) {
	if !p.noisy {
		return
	}
	wide := he.Params{LogN: p.LogN, T: p.T, P: p.P[:1], Q: p.P[1:2:2]}
	for range 5 {
		wide.Q = append(wide.Q, he.PrimeBelow(30, p.LogN, wide.Q))
	}
	p = newParty(p.t, p.engine, wide).with(make([]int8, p.N()))
	for _, width := range []int{24, 63, 64, 65, 150} {
		rows := make([][]uint64, 1+2*(width+1)) // by bit, over the coefficients; the first is all 0
		for i := range rows {
			rows[i] = make([]uint64, p.N()/64)
		}
		for i, x := range p.exactNoise(p.flooded(len(wide.Q)-1, width, false)) {
			_, rest := x.DivMod(x, new(big.Int).SetUint64(p.T), new(big.Int))
			p.Zero(rest.Sign(), "the noise is a multiple of T")
			next := (i + 1) % p.N()
			for bit := range width + 1 {
				rows[1+2*bit][i/64] |= uint64(x.Bit(bit)) << (i % 64)
				rows[2+2*bit][next/64] |= uint64(x.Bit(bit)) << (next % 64)
			}
		}
		p.unrelated(rows, width)
	}
}

// unrelated checks that any two rows of bits differ in half their places, to within
// 7.5 deviations.
func (p *party) unrelated(rows [][]uint64, width int) {
	for a := range rows {
		for b := range a {
			differ := 0
			for i := range rows[a] {
				differ += bits.OnesCount64(rows[a][i] ^ rows[b][i])
			}
			if math.Abs(float64(differ-p.N()/2)) > 7.5*math.Sqrt(float64(p.N()))/2 {
				p.FailNow("the flood is not uniform", "width %d: rows %d and %d differ in %d of %d places", width, a, b, differ, p.N())
			}
		}
	}
}

// The encryption of zero has the noise e0 + u·e + e1·s, for the key's error e. Each
// term must be there: without e1, say, c1 would give u away, and with it the c1 that
// was to be hidden. The secret and the key bring them in one by one.
func testFloodErrors(p *party) {
	if !p.noisy {
		return
	}
	n, blind, dense := float64(p.N()), p.with(make([]int8, p.N())), make([]int8, p.N())
	for i := range dense {
		dense[i] = int8(2*p.rng.IntN(2) - 1)
	}
	for term, c := range map[string]struct {
		*party
		keyError bool
		variance float64 // in those of an error
	}{
		"e0": {blind, false, 1}, "u": {blind, true, 1 + n*2/3}, "e1": {p.with(dense), true, 1 + n*2/3 + n},
	} {
		const floods = 8
		mean := 0.0
		for range floods {
			_, ct := c.flooded(1, 0, c.keyError)
			mean += c.holds(ct, p.zero(), 1) / floods
		}
		p.InDelta(p.freshNoise()+math.Log2(c.variance)/2, mean, 0.15, term)
	}
}
