package cleartext_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
	"github.com/gopdq/gopdq/internal/he/hetest"
)

func TestConformance(t *testing.T) { hetest.Run(t, cleartext.Engine{}) }

func TestNotRegistered(t *testing.T) {
	_, ok := he.Lookup(cleartext.Engine{}.Name())
	require.False(t, ok)
}

func TestAliasingAndUseAfterFree(t *testing.T) {
	ring, err := cleartext.Engine{}.NewRing(he.Params{LogN: 4, T: 97, Q: []uint64{193}, P: []uint64{257}})
	require.NoError(t, err)
	eval, err := ring.NewEvaluator(nil)
	require.NoError(t, err)
	ct, err := eval.Linear(0, nil, 1)
	require.NoError(t, err)
	pt, err := ring.Encode(make([]uint64, 16), 0)
	require.NoError(t, err)

	block := he.Block{Steps: []he.Ciphertext{ct}, Masks: []he.Plaintext{nil}, Diagonals: [][]he.Plaintext{{pt}}}
	for _, product := range []he.Product{
		{Sums: [][]he.Ciphertext{{ct, ct}}},
		{Sums: [][]he.Ciphertext{{ct}}, Galois: []uint64{1}, Blocks: []he.Block{block}},
	} {
		require.ErrorContains(t, eval.MaskedProduct(t.Context(), product, 1), "changes in place")
	}

	pt.Free()
	_, err = eval.DotPlain(0, []he.Ciphertext{ct}, []he.Plaintext{pt})
	require.ErrorContains(t, err, "plaintext is used after Free")
	ct.Free()
	_, _, err = eval.Export(ct)
	require.ErrorContains(t, err, "ciphertext is used after Free")
}
