//go:build helib

package helib

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errorOf[T any](_ T, err error) error { return err }

var (
	tiny       = Params{M: 64, P: 65537, Bits: 200, C: 2, Insecure: true}
	everything = KeyOptions{Rotations: []int{1, 2, 5, -3}, SwapRows: true, Multiply: true}
)

// party is a context and a key, which last until the test ends.
type party struct {
	*Context
	secret *SecretKey
	public *PublicKey
	rng    *rand.Rand
}

func newParty(tb testing.TB, p Params, opts KeyOptions) party {
	tb.Helper()
	c, err := NewContext(p)
	require.NoError(tb, err)
	secret, public, err := c.GenerateKey(opts)
	require.NoError(tb, err)
	tb.Cleanup(func() { c.Close(); secret.Close(); public.Close() })
	return party{c, secret, public, rand.New(rand.NewPCG(uint64(p.M), p.P))}
}

func (p party) random() ([]uint64, *Ciphertext) {
	v := make([]uint64, p.Slots())
	for i := range v {
		v[i] = p.rng.Uint64N(p.Params().P)
	}
	return v, must(p.public.Encrypt(v))
}

func (p party) open(ct *Ciphertext, err error) []uint64 {
	return must(p.secret.Decrypt(must(ct, err)))
}

// each returns f(0), f(1) ... modulo P.
func (p party) each(f func(i int) uint64) []uint64 {
	v := make([]uint64, p.Slots())
	for i := range v {
		v[i] = f(i) % p.Params().P
	}
	return v
}

func rotated(v []uint64, by int) []uint64 {
	w := len(v) / 2
	by = (by%w + w) % w
	return slices.Concat(v[by:w], v[:by], v[w+by:], v[w:w+by])
}

func TestArithmetic(t *testing.T) {
	for _, params := range []Params{
		tiny,
		{M: 32, P: 97, Bits: 120, C: 1, Insecure: true},
		{M: 2048, P: 4293918721, Bits: 400, C: 3, Insecure: true},
		{M: 32768, P: 786433, Bits: 240, C: 3},
	} {
		p := newParty(t, params, everything)
		x, cx := p.random()
		y, cy := p.random()
		py, half := must(p.Encode(y)), p.Slots()/2
		sum := p.each(func(i int) uint64 { return x[i] + y[i] })
		product := p.each(func(i int) uint64 { return x[i] * y[i] })
		require.Equal(t, sum, p.open(cx.Add(cy)))
		require.Equal(t, sum, p.open(cx.AddPlain(py)))
		require.Equal(t, x, p.open(must(cx.Add(cy)).Sub(cy)))
		require.Equal(t, product, p.open(cx.Mul(cy)))
		require.Equal(t, product, p.open(cx.MulPlain(py)))
		require.Equal(t, slices.Concat(x[half:], x[:half]), p.open(cx.SwapRows()))
		require.Equal(t, rotated(x, 5), p.open(cx.Rotate(5+3*half)))
		amounts := []int{1, 0, -3, 2}
		for i, ct := range must(cx.RotateMany(amounts...)) {
			require.Equal(t, rotated(x, amounts[i]), p.open(ct, nil))
		}

		// These differ in their primes and in HElib's factor.
		xy, turned, low := must(cx.Mul(cy)), must(cx.Rotate(1)), must(cx.ModSwitch(must(cx.Level())-1))
		x1 := rotated(x, 1)
		require.Equal(t, p.each(func(i int) uint64 { return (product[i] + x1[i] + 2*x[i]) % params.P * y[i] }),
			p.open(DotPlain([]*Ciphertext{xy, turned, cx, low}, []*Plaintext{py, py, py, py})))
		require.Equal(t, p.each(func(i int) uint64 { return product[i] + y[i] }), p.open(xy.AddPlain(py)))
		require.Equal(t, rotated(product, 2), p.open(xy.Rotate(2)))
	}
}

func TestLongDotPlain(t *testing.T) {
	p := newParty(t, Params{M: 64, P: 65537, Bits: 119, C: 1, Insecure: true}, KeyOptions{}) // 60-bit primes
	x, cx := p.random()
	const terms = 3001
	got := p.open(DotPlain(slices.Repeat([]*Ciphertext{cx}, terms), slices.Repeat([]*Plaintext{must(p.Encode(x))}, terms)))
	require.Equal(t, p.each(func(i int) uint64 { return terms * x[i] * x[i] }), got)
}

// HElib divides by sizes and noise bounds, and NTL aborts on a division by zero.
func TestZeros(t *testing.T) {
	p := newParty(t, tiny, everything)
	_, ct := p.random()
	zeros := make([]uint64, p.Slots())
	for _, zero := range []*Ciphertext{must(ct.Sub(ct)), must(ct.MulPlain(must(p.Encode(nil)))), must(p.public.Encrypt(nil))} {
		require.Equal(t, zeros, p.open(zero.Rotate(1)))
		require.Equal(t, zeros, p.open(zero.Mul(zero)))
		require.Equal(t, zeros, p.open(p.public.UnmarshalCiphertext(must(must(zero.Mul(zero)).MarshalBinary()))))
		require.Equal(t, zeros, p.open(zero.ModSwitch(0)))
		require.Positive(t, must(p.secret.Budget(zero)))
	}
}

func TestPaperParams(t *testing.T) {
	p := newParty(t, PaperParams(), KeyOptions{})
	assert.Equal(t, 8192, p.Slots())
	assert.Equal(t, 192, p.ModulusBits())
	assert.InDelta(t, 143.84, p.Security(), 0.01)
	x, ct := p.random()
	low := must(ct.ModSwitch(0))
	assert.Equal(t, x, p.open(low, nil))
	assert.InDelta(t, 2*8192*54/8, len(must(low.MarshalBinary())), 128)
}

func TestNoiseEndsInAnErrorAndNeverInGarbage(t *testing.T) {
	for bits := 1; bits < 500; bits += 37 {
		p := newParty(t, Params{M: 256, P: 65537, Bits: bits, C: 1 + bits%3, Insecure: true}, everything)
		x, fresh := p.random()
		plain := must(p.Encode(x))
		for _, square := range []bool{false, true} {
			want, ct := x, fresh
			for depth := 0; ; depth++ {
				require.Less(t, depth, 40)
				require.Equal(t, want, p.open(ct, nil))
				require.Greater(t, must(p.secret.Budget(ct)), must(ct.Capacity())-1)
				factor := x
				next, err := ct.MulPlain(plain)
				if square {
					factor = want
					next, err = ct.Mul(ct)
				}
				if err == nil {
					next, err = next.Rotate(1)
				}
				if err != nil {
					require.ErrorIs(t, err, ErrNoise)
					require.GreaterOrEqual(t, depth, bits/60)
					break
				}
				want, ct = rotated(p.each(func(i int) uint64 { return want[i] * factor[i] }), 1), next
			}
		}
	}
}

func TestRingSwitchKeepsEverySlot(t *testing.T) {
	small := newParty(t, Params{M: 64, P: 65537, Bits: 110, C: 2, Insecure: true}, everything)
	for _, m := range []int{128, 256, 1024} {
		big := newParty(t, Params{M: m, P: 65537, Bits: 170, C: 3, Insecure: true}, everything)
		made := must(big.secret.NewRingSwitch(small.secret))
		key := must(big.public.UnmarshalRingSwitch(small.public, must(made.MarshalBinary())))
		require.Equal(t, small.ModulusBits(), key.ModulusBits())
		x, cx := big.random()
		want := big.each(func(i int) uint64 { return x[i] * x[i] })
		pieces, w := must(key.Apply(must(cx.Mul(cx)))), small.Slots()/2
		require.Len(t, pieces, m/64)
		for h, piece := range pieces {
			run := slices.Concat(want[h*w:][:w], want[m/4+h*w:][:w])
			require.Equal(t, rotated(run, 1), small.open(piece.Rotate(1)))
			require.Greater(t, must(small.secret.Budget(piece)), must(piece.Capacity()))
		}
	}
}

func BenchmarkPaperParams(b *testing.B) {
	p := newParty(b, PaperParams(), everything)
	x, ct := p.random()
	plain := must(p.Encode(x))
	for _, op := range []struct {
		name string
		run  func()
	}{
		{"NewContext", func() { must(NewContext(PaperParams())).Close() }},
		{"Encode", func() { must(p.Encode(x)).Close() }},
		{"Encrypt", func() { must(p.public.Encrypt(x)).Close() }},
		{"Decrypt", func() { must(p.secret.Decrypt(ct)) }},
		{"MulPlain", func() { must(ct.MulPlain(plain)).Close() }},
		{"Mul", func() { must(ct.Mul(ct)).Close() }},
		{"Rotate", func() { must(ct.Rotate(1)).Close() }},
		{"RotateMany4", func() { closeAll(must(ct.RotateMany(everything.Rotations...))) }},
	} {
		b.Run(op.name, func(b *testing.B) {
			for b.Loop() {
				op.run()
			}
		})
	}
}

func closeAll(cts []*Ciphertext) {
	for _, ct := range cts {
		ct.Close()
	}
}
