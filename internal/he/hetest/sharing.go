package hetest

import (
	"context"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
)

// testResultsAreNew tries the calls in which handing back the operand is tempting.
func testResultsAreNew(p *party) {
	eval := p.evaluator()
	m, ct := p.cipher(2)
	results, err := eval.Rotate(2, ct, []uint64{1, 1})
	p.NoError(err)
	for level := 1; level <= 2; level++ {
		same, err := eval.Linear(level, []he.Term{{Ct: ct, Factor: 1}}, 0)
		p.NoError(err)
		sum, err := eval.DotPlain(level, []he.Ciphertext{ct}, []he.Plaintext{nil})
		p.NoError(err)
		results = append(results, same, sum)
	}
	// Updating one result in place reaches no other.
	for _, result := range results {
		product, want := p.product(result.Level(), 1, 1, 1, []uint64{1})
		product.Sums[0][0] = result
		p.NoError(eval.MaskedProduct(p.t.Context(), product, 1))
		p.holds(product.Sums[0][0], add(want[0][0], m, p.T), product.Level)
		product.Sums[0][0].Free()
		p.cipher(2) // may reuse that memory
		p.holds(ct, m, 2)
	}
}

func testConcurrency(p *party) {
	eval := p.evaluator(
		he.KeySpec{Kind: he.Relin, Level: top, Special: 2},
		he.KeySpec{Kind: he.Galois, Galois: 5, Level: top, Special: 1},
		he.KeySpec{Kind: he.Public, Level: top},
	)
	x, shared := p.cipher(top)
	y, pt := p.plain(top)
	const jobs = 24
	messages, results, seeds := make([]poly, jobs), make([]poly, jobs), make([][32]byte, jobs)
	for i := range messages {
		messages[i] = p.uniform(p.T)
	}
	p.NoError(par.For(p.t.Context(), 8, jobs, func(i int) (err error) {
		seeded, errSeeded := p.secret.Encrypt(messages[i], top)
		_, errKey := p.secret.NewKey(he.KeySpec{Kind: he.Relin, Special: 1}, nil)
		_, errRing := p.engine.NewRing(p.Params)
		if err := errors.Join(errSeeded, errKey, errRing); err != nil {
			return err
		}
		seeds[i] = seeded.Seed
		ct, err := p.ring.Load(seeded)
		if err != nil {
			return err
		}
		for _, step := range circuit(p.t.Context(), eval, shared, pt) {
			next, err := step(ct)
			if err != nil {
				return err
			}
			ct.Free()
			ct = next
		}
		results[i], _, err = p.secret.Decrypt(ct)
		return err
	}))
	factor := mul(p.monomial(int64(inverse(p.Q[top], p.T)), 0), mul(y, mul(y, y, p.T), p.T), p.T)
	for i, m := range messages {
		p.Exactly(mul(factor, automorphism(mul(m, x, p.T), 5, p.T), p.T), results[i])
		p.False(slices.Contains(seeds[:i], seeds[i]), "two goroutines drew one seed")
	}
}

// circuit maps m to σ_5(m·x)·y³ over the top prime.
func circuit(ctx context.Context, eval he.Evaluator, x he.Ciphertext, y he.Plaintext) []func(he.Ciphertext) (he.Ciphertext, error) {
	type ct = he.Ciphertext
	return []func(ct) (ct, error){
		func(c ct) (ct, error) { return eval.Dot(top, []ct{c}, []ct{x}) },
		func(c ct) (ct, error) {
			rotated, err := eval.Rotate(top, c, []uint64{5})
			if err != nil {
				return nil, err
			}
			return rotated[0], nil
		},
		func(c ct) (ct, error) { return eval.DotPlain(top, []ct{c}, []he.Plaintext{y}) },
		eval.Rescale,
		func(c ct) (ct, error) {
			block := he.Block{Steps: []ct{c}, Masks: []he.Plaintext{y}, Diagonals: [][]he.Plaintext{{y}}}
			product := he.Product{Level: top - 1, Galois: []uint64{1}, Blocks: []he.Block{block}, Sums: [][]ct{{nil}}}
			err := eval.MaskedProduct(ctx, product, 2)
			return product.Sums[0][0], err
		},
		func(c ct) (ct, error) { return eval.Flood(c, 70) },
	}
}
