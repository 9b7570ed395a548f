package lattigo

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/hetest"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

func TestEngineConforms(t *testing.T) {
	for _, kind := range kernel.Kinds() {
		t.Run(kind.String(), func(t *testing.T) { hetest.Run(t, engine{kind}) })
	}
}

func TestEngineIsRegistered(t *testing.T) {
	e, ok := he.Lookup("lattigo")
	require.True(t, ok)
	require.Equal(t, kernel.Best().String(), e.Kernel())
}

func TestFreedAndSharedOperandsAreRefused(t *testing.T) {
	w := newWorkbench(t, chain(4, []int{40}, []int{40}))
	cts, pts := w.ciphertexts(2), w.plaintexts(1)
	product := func(sums ...he.Ciphertext) error {
		block := he.Block{Steps: cts[:1], Masks: pts, Diagonals: [][]he.Plaintext{pts, pts}}
		return w.MaskedProduct(t.Context(), he.Product{Galois: []uint64{1}, Blocks: []he.Block{block}, Sums: [][]he.Ciphertext{sums}}, 1)
	}
	require.NoError(t, product(cts[1], nil))
	require.ErrorContains(t, product(cts[1], cts[1]), "also another of its operands")
	require.ErrorContains(t, product(cts[0], nil), "also another of its operands")
	for range 2 {
		cts[1].Free()
		pts[0].Free()
	}
	require.ErrorContains(t, product(cts[1], nil), "ciphertext is used after Free")
	require.ErrorContains(t, product(nil, nil), "plaintext is used after Free")
}

func TestALongChainMultipliesAndMeasuresItsNoise(t *testing.T) {
	const top, bits = 34, 1500 // beyond the range of a double
	w := newWorkbench(t, chain(10, slices.Repeat([]int{50}, top+1), slices.Repeat([]int{50}, 10)),
		he.KeySpec{Kind: he.Relin, Level: top, Special: 10}, he.KeySpec{Kind: he.Public, Level: top})
	ct, one := w.ciphertexts(1)[0], w.one(w.Linear(top, nil, 1))
	sum := w.one(w.Dot(top, slices.Repeat([]he.Ciphertext{ct, one}, 150), slices.Repeat([]he.Ciphertext{one, ct}, 150)))
	got, noise, err := w.secret.Decrypt(w.one(w.Flood(sum, bits)))
	require.NoError(t, err)
	for i, m := range w.message {
		require.Equal(t, 300*m%65537, got[i])
	}
	require.InDelta(t, bits+16-0.79, noise, 0.2) // uniform on ±1 has a deviation of 2^-0.79
}
