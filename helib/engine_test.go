//go:build helib

package helib

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/hetest"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

func registered(tb testing.TB) he.Engine {
	tb.Helper()
	e, ok := he.Lookup("helib")
	require.True(tb, ok)
	return e
}

func TestEngineConformance(t *testing.T) { hetest.Run(t, registered(t)) }

func ringOf(logN, bits, q, p int) he.Params {
	var primes []uint64
	for range q + p {
		primes = append(primes, he.PrimeBelow(bits, logN, primes))
	}
	return he.Params{LogN: logN, T: 786433, Q: primes[:q], P: primes[q:]}
}

// Encrypted tables store rows, so a sample built from the definition must always load.
func TestEngineStoredForm(t *testing.T) {
	params := ringOf(5, 31, 2, 1)
	n, r := uint64(params.N()), must(registered(t).NewRing(params))
	s, message := must(r.SampleSecret()), make([]uint64, n)
	for i := range message {
		message[i] = uint64(1000 + i)
	}
	sample := he.Seeded{Seed: [32]byte{1, 2, 3}}
	for _, q := range params.Q {
		f, root := must(field.New(q)), uint64(2)
		for f.Pow(f.Pow(root, (q-1)/(2*n)), n) != q-1 {
			root++
		}
		least := q
		for k := range n {
			least = min(least, f.Pow(root, (q-1)/(2*n)*(2*k+1)))
		}
		row := make([]uint64, n)
		he.Uniform(row, &sample.Seed, q)
		for j, a := range row {
			x, b := f.Pow(least, uint64(2*j+1)), uint64(0)
			for i, m := range slices.Backward(message) {
				b = f.Sub(f.Add(f.Mul(b, x), m), f.Mul(a, uint64(int64(q)+int64(s[i]))%q))
			}
			row[j] = b
		}
		sample.Rows = append(sample.Rows, row)
	}
	got, _, err := must(r.NewSecret(s)).Decrypt(must(r.Load(sample)))
	require.NoError(t, err)
	require.Equal(t, he.Coeffs(message), got)
}

func TestEngineValuesOutliveTheCache(t *testing.T) {
	e, params := registered(t), ringOf(6, 40, 2, 1)
	first := must(e.NewRing(params))
	secret := must(first.NewSecret(must(first.SampleSecret())))
	for bits := range cachedRings {
		must(e.NewRing(ringOf(6, 41+bits, 1, 1)))
	}
	second, message := must(e.NewRing(params)), slices.Repeat([]uint64{7}, 64)
	require.NotSame(t, first, second)
	got, _, err := secret.Decrypt(must(second.Load(must(secret.Encrypt(message, 1)))))
	require.NoError(t, err)
	require.Equal(t, he.Coeffs(message), got)
}

func TestEngineLargestRing(t *testing.T) {
	params := ringOf(he.MaxLogN, 50, 2, 1)
	r := must(registered(t).NewRing(params))
	secret := must(r.NewSecret(must(r.SampleSecret())))
	message, want := make([]uint64, params.N()), make([]uint64, params.N())
	message[3], want[15] = 9, 9
	e := must(r.NewEvaluator([]he.Key{must(secret.NewKey(he.KeySpec{Kind: he.Galois, Galois: 5, Level: 1, Special: 1}, nil))}))
	got, _, err := secret.Decrypt(must(e.Rotate(1, must(r.Load(must(secret.Encrypt(message, 1)))), []uint64{5}))[0])
	require.NoError(t, err)
	require.Equal(t, he.Coeffs(want), got)
}

func BenchmarkEngine(b *testing.B) {
	for _, params := range []he.Params{ringOf(13, 50, 3, 1), ringOf(14, 45, 7, 2)} {
		r, top := must(registered(b).NewRing(params)), len(params.Q)-1
		secret, message := must(r.NewSecret(must(r.SampleSecret()))), make([]uint64, params.N())
		he.Uniform(message, &[32]byte{}, params.T)
		spec := he.KeySpec{Kind: he.Galois, Galois: 5, Level: top, Special: len(params.P)}
		keys := []he.Key{must(secret.NewKey(spec, nil)), must(secret.NewKey(he.KeySpec{Kind: he.Relin, Level: top, Special: len(params.P)}, nil))}
		e, sample := must(r.NewEvaluator(keys)), must(secret.Encrypt(message, top))
		cts := slices.Repeat([]he.Ciphertext{must(r.Load(sample))}, 16)
		plains := slices.Repeat([]he.Plaintext{must(r.Encode(message, top))}, 16)
		for _, op := range []struct {
			name string
			run  func()
		}{
			{"NewRing", func() {
				params := params
				params.T = he.PrimeAbove(params.T, params.LogN) // so that the shim has none like it
				must(bridge.NewRing(params)).Close()
			}},
			{"NewKey", func() { must(secret.NewKey(spec, nil)) }},
			{"LoadKey", func() { must(r.NewEvaluator(keys[:1])) }},
			{"Encrypt", func() { must(secret.Encrypt(message, top)) }},
			{"Load", func() { must(r.Load(sample)).Free() }},
			{"Encode", func() { must(r.Encode(message, top)).Free() }},
			{"DotPlain16", func() { must(e.DotPlain(top, cts, plains)).Free() }},
			{"Dot", func() { must(e.Dot(top, cts[:1], cts[:1])).Free() }},
			{"Rescale", func() { must(e.Rescale(cts[0])).Free() }},
			{"Rotate", func() { must(e.Rotate(top, cts[0], []uint64{5}))[0].Free() }},
		} {
			b.Run(fmt.Sprintf("logN=%d/%s", params.LogN, op.name), func(b *testing.B) {
				for b.Loop() {
					op.run()
				}
			})
		}
	}
}
