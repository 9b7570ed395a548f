package lattigo

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/schemes/bgv"

	"github.com/gopdq/gopdq/internal/he"
)

func TestTheKernelsGiveStockLattigosCiphertexts(t *testing.T) {
	for name, c := range map[string]struct {
		q, p    []int
		key     rlwe.EvaluationKeyParameters
		kernels bool
	}{
		"one special prime":    {[]int{49, 30, 40}, []int{49}, rlwe.EvaluationKeyParameters{}, true},
		"two special primes":   {[]int{45, 30, 30, 30, 30}, []int{45, 40}, rlwe.EvaluationKeyParameters{}, true},
		"a key on fewer":       {[]int{45, 40, 30}, []int{45, 45}, rlwe.EvaluationKeyParameters{LevelQ: new(1), LevelP: new(0)}, true},
		"digits of a few bits": {[]int{45, 40}, nil, rlwe.EvaluationKeyParameters{BaseTwoDecomposition: new(9)}, true},
		"a wide prime":         {[]int{45, 40}, []int{51}, rlwe.EvaluationKeyParameters{}, false},
	} {
		params, err := bgv.NewParametersFromLiteral(bgv.ParametersLiteral{LogN: 8, LogQ: c.q, LogP: c.p, PlaintextModulus: 65537})
		require.NoError(t, err)
		keygen := bgv.NewKeyGenerator(params)
		secret := keygen.GenSecretKeyNew()
		keys := rlwe.NewMemEvaluationKeySet(nil, keygen.GenGaloisKeysNew(GaloisElements(params, []int{3}, true), secret, c.key)...)
		scheme, err := NewScheme(params, keys)
		require.NoError(t, err)
		fast := he.Unwrap(scheme).(*bgvScheme)
		_, kernels := fast.math.(*onKernels)
		assert.Equal(t, c.kernels, kernels, name)
		slow := *fast
		slow.math = stock{params, fast.eval}

		slots := make([]uint64, params.MaxSlots())
		for i := range slots {
			slots[i] = rand.Uint64N(params.PlaintextModulus())
		}
		encrypt := func(level int, scale uint64) *rlwe.Ciphertext {
			pt := bgv.NewPlaintext(params, level)
			pt.Scale = params.NewScale(scale)
			require.NoError(t, bgv.NewEncoder(params).Encode(slots, pt))
			ct, err := bgv.NewEncryptor(params, secret).EncryptNew(pt)
			require.NoError(t, err)
			return ct
		}
		x, y := encrypt(params.MaxLevel(), 1), encrypt(1, 7)
		compute := func(s *bgvScheme) (all []*rlwe.Ciphertext) {
			keep := func(ct *rlwe.Ciphertext, err error) *rlwe.Ciphertext {
				require.NoError(t, err, name)
				all = append(all, ct)
				return ct
			}
			pt, err := s.Prepare(slots, x)
			require.NoError(t, err)
			product := keep(s.DotPlain([]*rlwe.Ciphertext{x, y}, []he.Plaintext{pt, pt}))
			keep(s.Add(keep(s.Rotate(product, 3)), x))
			keep(s.Add(keep(s.SwapRows(product)), y))
			if c.key.LevelQ == nil {
				keep(s.Rotate(x, 3))
			}
			return all
		}
		want := compute(&slow)
		for i, got := range compute(fast) {
			assert.True(t, want[i].Equal(got), "%s: result %d", name, i)
		}
	}
}

// reloading is a key set that gives a new key each time, as one on disk would.
type reloading struct{ rlwe.EvaluationKeySet }

func (r reloading) GetGaloisKey(element uint64) (*rlwe.GaloisKey, error) {
	key, err := r.EvaluationKeySet.GetGaloisKey(element)
	if err != nil {
		return nil, err
	}
	return key.CopyNew(), nil
}

func TestTheKernelsKeepOnlyTheLatestKeyOfAnElement(t *testing.T) {
	params, err := bgv.NewParametersFromLiteral(bgv.ParametersLiteral{LogN: 8, LogQ: []int{45, 40}, LogP: []int{45}, PlaintextModulus: 65537})
	require.NoError(t, err)
	keygen, element := bgv.NewKeyGenerator(params), params.GaloisElementForRowRotation()
	secret := keygen.GenSecretKeyNew()
	keys := rlwe.NewMemEvaluationKeySet(nil, keygen.GenGaloisKeyNew(element, secret))
	scheme, err := NewScheme(params, &reloading{keys})
	require.NoError(t, err)
	s := he.Unwrap(scheme).(*bgvScheme)
	ct, err := bgv.NewEncryptor(params, secret).EncryptNew(bgv.NewPlaintext(params, 1))
	require.NoError(t, err)
	for range 3 {
		keys.GaloisKeys[element] = keygen.GenGaloisKeyNew(element, secret)
		want, err := stock{params, s.eval}.automorphism(ct, keys.GaloisKeys[element])
		require.NoError(t, err)
		got, err := s.SwapRows(ct)
		require.NoError(t, err)
		assert.True(t, want.Equal(got))
	}
	assert.Len(t, s.math.(*onKernels).keys, 1)
}
