package hetest

import (
	"slices"

	"github.com/gopdq/gopdq/internal/he"
)

// errOf keeps the error of a call.
func errOf[T any](_ T, err error) error { return err }

func (p *party) allFail(errs map[string]error) {
	p.t.Helper()
	for name, err := range errs {
		p.Error(err, name)
	}
}

// with returns a copy of xs with another last entry.
func with[T any](xs []T, last T) []T { return append(slices.Clone(xs[:len(xs)-1]), last) }

func testMissingKeys(p *party) {
	_, ct := p.cipher(2)
	cts := []he.Ciphertext{ct}
	eval := p.evaluator(he.KeySpec{Kind: he.Galois, Galois: 3, Level: top, Special: 1})
	p.ErrorIs(errOf(eval.Dot(2, cts, cts)), he.ErrMissingKey)
	p.ErrorIs(errOf(eval.Rotate(2, ct, []uint64{3, 5})), he.ErrMissingKey)
	p.ErrorIs(errOf(eval.Flood(ct, 10)), he.ErrMissingKey)

	eval = p.evaluator(
		he.KeySpec{Kind: he.Relin, Level: 1, Special: 1},
		he.KeySpec{Kind: he.Galois, Galois: 5, Level: 1, Special: 2},
		he.KeySpec{Kind: he.Public, Level: 1},
	)
	p.allFail(map[string]error{
		"Dot above its key":    errOf(eval.Dot(2, cts, cts)),
		"Rotate above its key": errOf(eval.Rotate(2, ct, []uint64{5})),
		"Flood above its key":  errOf(eval.Flood(ct, 10)),
	})
}

func testBadData(p *party) {
	m, spec := p.zero(), he.KeySpec{Kind: he.Relin, Level: 1, Special: 1}
	seeded, err := p.secret.Encrypt(m, top)
	p.NoError(err)
	key, rows := p.key(spec, nil), seeded.Rows
	part := key.Parts[1]
	load := func(rows [][]uint64) error { return errOf(p.ring.Load(he.Seeded{Rows: cloneRows(rows)})) }
	expand := func(spec he.KeySpec, parts []he.Seeded) error {
		return errOf(p.ring.NewEvaluator([]he.Key{{Spec: spec, Parts: parts}}))
	}
	p.allFail(map[string]error{
		"no parameters":          errOf(p.engine.NewRing(he.Params{})),
		"a composite prime":      errOf(p.engine.NewRing(he.Params{LogN: p.LogN, T: 513, Q: p.Q, P: p.P})),
		"a short secret":         errOf(p.ring.NewSecret(p.coeffs[1:])),
		"a secret with a 2":      errOf(p.ring.NewSecret(with(p.coeffs, 2))),
		"Encrypt, short":         errOf(p.secret.Encrypt(m[1:], 0)),
		"Encrypt T":              errOf(p.secret.Encrypt(with(m, p.T), 0)),
		"Encrypt, level -1":      errOf(p.secret.Encrypt(m, -1)),
		"Encrypt above the top":  errOf(p.secret.Encrypt(m, top+1)),
		"Encode, short":          errOf(p.ring.Encode(m[1:], 0)),
		"Encode T":               errOf(p.ring.Encode(with(m, p.T), 0)),
		"Encode, level -1":       errOf(p.ring.Encode(m, -1)),
		"Encode above the top":   errOf(p.ring.Encode(m, top+1)),
		"Multiply, short":        errOf(p.secret.Multiply(m[1:])),
		"Multiply Q[0]":          errOf(p.secret.Multiply(with(m, p.Q[0]))),
		"Load no rows":           load(nil),
		"Load too many rows":     load(slices.Concat(rows, [][]uint64{m})),
		"Load a short row":       load(with(rows, rows[0][1:])),
		"Load a residue of Q":    load(with(rows, with(m, p.Q[top]))),
		"NewKey of no kind":      errOf(p.secret.NewKey(he.KeySpec{Special: 1}, nil)),
		"NewKey above the top":   errOf(p.secret.NewKey(he.KeySpec{Kind: he.Relin, Level: top + 1, Special: 1}, nil)),
		"NewKey, too special":    errOf(p.secret.NewKey(he.KeySpec{Kind: he.Relin, Special: len(p.P) + 1}, nil)),
		"NewKey, even element":   errOf(p.secret.NewKey(he.KeySpec{Kind: he.Galois, Galois: 4, Special: 1}, nil)),
		"NewKey without target":  errOf(p.secret.NewKey(he.KeySpec{Kind: he.Switch, LogN: p.LogN - 1, Special: 1}, nil)),
		"NewKey, long target":    errOf(p.secret.NewKey(he.KeySpec{Kind: he.Switch, LogN: p.LogN - 1, Special: 1}, p.coeffs)),
		"a key of no kind":       expand(he.KeySpec{Level: 1, Special: 1}, key.Parts),
		"a key without a part":   expand(spec, key.Parts[:1]),
		"a key without a row":    expand(spec, with(key.Parts, he.Seeded{Rows: part.Rows[:2]})),
		"a key with a short row": expand(spec, with(key.Parts, he.Seeded{Rows: with(part.Rows, part.Rows[0][1:])})),
		"a key's residue of P":   expand(spec, with(key.Parts, he.Seeded{Rows: with(part.Rows, with(m, p.P[0]))})),
	})
}

// alien is a value of no engine.
type alien struct{}

func (alien) Level() int { return top }
func (alien) Free()      {}

func testBadOperands(p *party) {
	eval := p.evaluator(
		he.KeySpec{Kind: he.Relin, Level: top, Special: 1},
		he.KeySpec{Kind: he.Galois, Galois: 5, Level: top, Special: 1},
		he.KeySpec{Kind: he.Public, Level: top},
	)
	_, good := p.cipher(1)
	_, factor := p.plain(1)
	product := func(step, sum he.Ciphertext, mask, diagonal he.Plaintext) error {
		block := he.Block{Steps: []he.Ciphertext{step}, Masks: []he.Plaintext{mask}, Diagonals: [][]he.Plaintext{{diagonal}}}
		return eval.MaskedProduct(p.t.Context(),
			he.Product{Level: 1, Galois: []uint64{1}, Blocks: []he.Block{block}, Sums: [][]he.Ciphertext{{sum}}}, 2)
	}
	cts := map[string]he.Ciphertext{"nil": nil, "alien": alien{}}
	pts := map[string]he.Plaintext{"alien": alien{}}
	_, cts["low"] = p.cipher(0)
	_, pts["low"] = p.plain(0)
	otherT := p.Params
	otherT.T = 786433
	for name, params := range map[string]he.Params{"other degree": params(10), "other T": otherT} {
		other := newParty(p.t, p.engine, params)
		_, cts[name] = other.cipher(1)
		_, pts[name] = other.plain(1)
		_, bottom := other.cipher(0)
		_, _, err := eval.Export(bottom)
		p.Error(err, "Export: "+name)
	}
	for name, ct := range cts {
		p.allFail(map[string]error{
			"Linear: " + name:   errOf(eval.Linear(1, []he.Term{{Ct: ct, Factor: 1}}, 0)),
			"DotPlain: " + name: errOf(eval.DotPlain(1, []he.Ciphertext{ct}, []he.Plaintext{factor})),
			"Dot, x: " + name:   errOf(eval.Dot(1, []he.Ciphertext{ct}, []he.Ciphertext{good})),
			"Dot, y: " + name:   errOf(eval.Dot(1, []he.Ciphertext{good}, []he.Ciphertext{ct})),
			"Rescale: " + name:  errOf(eval.Rescale(ct)),
			"Rotate: " + name:   errOf(eval.Rotate(1, ct, []uint64{5})),
			"step: " + name:     product(ct, nil, factor, factor),
		})
		if ct != nil {
			p.Error(product(good, ct, factor, factor), "sum: "+name)
		}
		if name != "low" {
			_, _, errDecrypt := p.secret.Decrypt(ct)
			_, _, errExport := eval.Export(ct)
			p.allFail(map[string]error{
				"Decrypt: " + name: errDecrypt, "Export: " + name: errExport, "Flood: " + name: errOf(eval.Flood(ct, 10)),
			})
		}
	}
	for name, pt := range pts {
		p.allFail(map[string]error{
			"plaintext: " + name: errOf(eval.DotPlain(1, []he.Ciphertext{good}, []he.Plaintext{pt})),
			"mask: " + name:      product(good, nil, pt, factor),
			"diagonal: " + name:  product(good, nil, factor, pt),
		})
	}
}

func testBadArguments(p *party) {
	eval := p.evaluator(he.KeySpec{Kind: he.Relin, Level: top, Special: 1}, he.KeySpec{Kind: he.Public, Level: top})
	_, ct := p.cipher(top)
	cts := []he.Ciphertext{ct}
	term := func(factor int64, shift int) error {
		return errOf(eval.Linear(0, []he.Term{{Ct: ct, Factor: factor, Shift: shift}}, 0))
	}
	_, _, errExport := eval.Export(ct)
	p.allFail(map[string]error{
		"the constant T":       errOf(eval.Linear(0, nil, p.T)),
		"the factor T+1":       term(int64(p.T)+1, 0),
		"the factor -T-1":      term(-int64(p.T)-1, 0),
		"the shift n":          term(1, p.N()),
		"the shift -n":         term(1, -p.N()),
		"DotPlain, uneven":     errOf(eval.DotPlain(0, cts, []he.Plaintext{nil, nil})),
		"Dot, uneven":          errOf(eval.Dot(0, cts, []he.Ciphertext{ct, ct})),
		"an even element":      errOf(eval.Rotate(0, ct, []uint64{2})),
		"Flood, negative":      errOf(eval.Flood(ct, -1)),
		"Export above level 0": errExport,
	})
	for _, level := range []int{-1, top + 1} {
		p.allFail(map[string]error{
			"Linear's level":   errOf(eval.Linear(level, nil, 0)),
			"DotPlain's level": errOf(eval.DotPlain(level, cts, []he.Plaintext{nil})),
			"Dot's level":      errOf(eval.Dot(level, cts, cts)),
			"Rotate's level":   errOf(eval.Rotate(level, ct, []uint64{1})),
		})
	}
}

func testBadProducts(p *party) {
	eval := p.evaluator()
	for name, spoil := range map[string]func(*he.Product, *he.Block){
		"level -1":        func(x *he.Product, _ *he.Block) { x.Level = -1 },
		"an even element": func(x *he.Product, _ *he.Block) { x.Galois[1] = 2 },
		"ragged sums":     func(x *he.Product, _ *he.Block) { x.Sums[0] = x.Sums[0][:1] },
		"few steps":       func(_ *he.Product, b *he.Block) { b.Steps = b.Steps[:1] },
		"few masks":       func(_ *he.Product, b *he.Block) { b.Masks = b.Masks[:1] },
		"few skips":       func(_ *he.Product, b *he.Block) { b.Skip = b.Skip[:1] },
		"few columns":     func(_ *he.Product, b *he.Block) { b.Diagonals = b.Diagonals[:1] },
		"few diagonals":   func(_ *he.Product, b *he.Block) { b.Diagonals[1] = b.Diagonals[1][:1] },
	} {
		product, _ := p.product(1, 1, 2, 2, []uint64{1, 5})
		spoil(&product, &product.Blocks[0])
		p.Error(eval.MaskedProduct(p.t.Context(), product, 2), name)
	}
}

func testBadSwitches(p *party) {
	small := newParty(p.t, p.engine, p.Sub(9, 2))
	eval, err := p.ring.NewEvaluator([]he.Key{p.key(he.KeySpec{Kind: he.Switch, LogN: 9, Level: 1, Special: 1}, small.coeffs)})
	p.NoError(err)
	_, ct := p.cipher(1)
	_, high := p.cipher(2)
	_, foreign := small.cipher(1)
	to := func(params he.Params) error {
		ring, err := p.engine.NewRing(params)
		p.NoError(err)
		return errOf(eval.SwitchRing(ct, ring, 1))
	}
	p.ErrorIs(to(p.Sub(7, 2)), he.ErrMissingKey)
	p.allFail(map[string]error{
		"no parts":       errOf(eval.SwitchRing(ct, small.ring, 0)),
		"too many parts": errOf(eval.SwitchRing(ct, small.ring, 3)),
		"above its key":  errOf(eval.SwitchRing(high, small.ring, 1)),
		"another ring's": errOf(eval.SwitchRing(foreign, small.ring, 1)),
		"no ring":        errOf(eval.SwitchRing(ct, nil, 1)),
		"the same ring":  to(p.Params),
		"too few primes": to(p.Sub(9, 0)),
		"other primes":   to(he.Params{LogN: 9, T: p.T, Q: p.Q[1:], P: p.P}),
		"another T":      to(he.Params{LogN: 9, T: 786433, Q: p.Q, P: p.P}),
	})
}
