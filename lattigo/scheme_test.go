package lattigo_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/schemes/bgv"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/testkit/comptest"
	"github.com/gopdq/gopdq/lattigo"
)

// stock is a program that uses Lattigo in the ordinary way.
type stock struct {
	params  bgv.Parameters
	keygen  *rlwe.KeyGenerator
	secret  *rlwe.SecretKey
	keys    *rlwe.MemEvaluationKeySet
	encoder *bgv.Encoder
}

func newStock(tb testing.TB, need comptest.Need) *stock {
	tb.Helper()
	params, err := bgv.NewParametersFromLiteral(bgv.ParametersLiteral{
		LogN: need.LogN, PlaintextModulus: need.T, LogP: []int{56},
		LogQ: append([]int{55, 50}, slices.Repeat([]int{40}, need.Depth)...),
	})
	require.NoError(tb, err)
	s := &stock{params: params, keygen: bgv.NewKeyGenerator(params), encoder: bgv.NewEncoder(params)}
	s.secret = s.keygen.GenSecretKeyNew()
	s.keys = rlwe.NewMemEvaluationKeySet(nil, s.keygen.GenGaloisKeysNew(lattigo.GaloisElements(params, need.Rotations, need.Swap), s.secret)...)
	if need.Depth > 0 {
		s.keys.RelinearizationKey = s.keygen.GenRelinearizationKeyNew(s.secret)
	}
	return s
}

func (s *stock) party(tb testing.TB) comptest.Party[*rlwe.Ciphertext] {
	tb.Helper()
	scheme, err := lattigo.NewScheme(s.params, s.keys)
	require.NoError(tb, err)
	return comptest.Party[*rlwe.Ciphertext]{
		Scheme: scheme,
		Encrypt: func(slots []uint64) (*rlwe.Ciphertext, error) {
			pt := bgv.NewPlaintext(s.params, s.params.MaxLevel())
			if err := s.encoder.Encode(slots, pt); err != nil {
				return nil, err
			}
			return bgv.NewEncryptor(s.params, s.secret).EncryptNew(pt)
		},
		Decrypt: func(ct *rlwe.Ciphertext) ([]uint64, error) {
			slots := make([]uint64, s.params.MaxSlots())
			return slots, s.encoder.Decode(bgv.NewDecryptor(s.params, s.secret).DecryptNew(ct), slots)
		},
	}
}

// stockCase gives the library a degree 2^extraLogN times its slots, and spare levels.
func stockCase(t *testing.T, shape comptest.Shape, extraLogN, extraLevels int) (c *comptest.Case[*rlwe.Ciphertext], s *stock) {
	t.Helper()
	c = comptest.NewCase(t, func(t *testing.T, need comptest.Need) comptest.Party[*rlwe.Ciphertext] {
		need.LogN, need.Depth = need.LogN+extraLogN, need.Depth+extraLevels
		s = newStock(t, need)
		return s.party(t)
	}, shape)
	return c, s
}

func TestSchemeCompresses(t *testing.T) {
	comptest.Run(t, func(t *testing.T, need comptest.Need) comptest.Party[*rlwe.Ciphertext] {
		return newStock(t, need).party(t)
	})
}

func TestSchemeWithFewerSlotsThanItsDegree(t *testing.T) {
	c, _ := stockCase(t, comptest.Shape{LogN: 7, T: 257, N: 200, S: 6}, 2, 0)
	c.Check(c.Draw(6))
}

func TestSchemeFermatWithALargePrime(t *testing.T) {
	for _, p := range []uint64{65537, 786433} {
		c, _ := stockCase(t, comptest.Shape{LogN: 7, T: p, N: 200, S: 6, Options: compress.Options{Form: compress.Fermat}}, 0, 0)
		c.Check(c.Draw(6))
	}
}

func TestSchemeMixesLevelsAndScales(t *testing.T) {
	for _, form := range []compress.Form{compress.Indexed, compress.Bare} {
		c, s := stockCase(t, comptest.Shape{LogN: 7, T: 65537, N: 300, S: 6, Options: compress.Options{Form: form}}, 0, 2)
		positions := c.Draw(6)
		in := c.Inputs(positions)
		for i, ct := range in {
			for range (i + i/3) % 3 {
				require.NoError(t, bgv.NewEvaluator(s.params, nil).Rescale(ct, ct))
			}
		}
		before := in[1].CopyNew()
		answer, err := c.Answer(t.Context(), in)
		require.NoError(t, err)
		require.Equal(t, c.Check(positions), answer)
		require.True(t, before.Equal(in[1]))
	}
}

func TestSchemeIsSharedByGoroutines(t *testing.T) {
	c, _ := stockCase(t, comptest.Shape{LogN: 7, T: 65537, N: 100, S: 3}, 0, 0)
	positions := c.Draw(3)
	in, answers := c.Inputs(positions), make([][][]uint64, 4)
	require.NoError(t, par.For(t.Context(), 4, len(answers), func(i int) (err error) {
		own := *c
		own.Compressor, err = compress.New(c.Plan, c.Scheme)
		if err != nil {
			return err
		}
		answers[i], err = own.Answer(t.Context(), in)
		return err
	}))
	require.Equal(t, slices.Repeat([][][]uint64{c.Check(positions)}, len(answers)), answers)
}

func TestSchemeMisuse(t *testing.T) {
	_, err := lattigo.NewScheme(bgv.Parameters{}, nil)
	require.ErrorContains(t, err, "parameters are empty")
	require.Nil(t, lattigo.GaloisElements(bgv.Parameters{}, []int{1}, true))

	shape := comptest.Shape{LogN: 7, T: 65537, N: 100, S: 3, Options: compress.Options{Form: compress.Bare}}
	c, s := stockCase(t, shape, 0, 1)
	other := newStock(t, comptest.Need{LogN: 6, T: 65537, Depth: 1})
	good := c.Inputs(nil)[0]
	coefficients := good.CopyNew()
	coefficients.IsBatched = false
	for want, ct := range map[string]*rlwe.Ciphertext{
		"is nil":            nil,
		"or empty":          {},
		"has degree 2":      bgv.NewCiphertext(s.params, 2, 1),
		"other parameters":  bgv.NewCiphertext(other.params, 1, 1),
		"not hold BGV slot": coefficients,
	} {
		_, err := c.Compressor.CompBare(t.Context(), []*rlwe.Ciphertext{ct})
		require.ErrorContains(t, err, want)
	}

	swap, low := s.params.GaloisElementForRowRotation(), 0
	keyed := func(key *rlwe.GaloisKey) rlwe.EvaluationKeySet {
		key.GaloisElement = swap
		return rlwe.NewMemEvaluationKeySet(nil, key)
	}
	for want, keys := range map[string]rlwe.EvaluationKeySet{
		"missing evaluation key": nil,
		"a key of level 0":       keyed(s.keygen.GenGaloisKeyNew(swap, s.secret, rlwe.EvaluationKeyParameters{LevelQ: &low})),
		"is compressed":          keyed(s.keygen.GenGaloisKeyNew(swap, s.secret, rlwe.EvaluationKeyParameters{Compressed: true})),
		"other parameters":       keyed(other.keygen.GenGaloisKeyNew(5, other.secret)),
		"does not fit":           keyed(&rlwe.GaloisKey{}),
	} {
		scheme, err := lattigo.NewScheme(s.params, keys)
		require.NoError(t, err)
		_, err = he.Unwrap(scheme).SwapRows(good)
		require.ErrorContains(t, err, want)
		_, err = he.Unwrap(scheme).Mul(good, good)
		require.ErrorIs(t, err, he.ErrMissingKey)
	}
	_, err = he.Unwrap(c.Scheme).Mul(good, bgv.NewCiphertext(s.params, 1, 0))
	require.ErrorContains(t, err, "no level is left")
}

// BenchmarkSchemeComp times CompPacked with its diagonals prepared.
func BenchmarkSchemeComp(b *testing.B) {
	for _, size := range [][2]int{{1 << 14, 8}, {1 << 14, 16}, {1 << 14, 128}, {1 << 16, 16}} {
		b.Run(fmt.Sprintf("N=%d/s=%d", size[0], size[1]), func(b *testing.B) {
			plan, err := compress.NewPlan(1<<13, 65537, size[0], size[1], compress.Options{Form: compress.Packed})
			require.NoError(b, err)
			party := newStock(b, comptest.Need{LogN: 13, T: 65537, Rotations: plan.Rotations()}).party(b)
			ct, err := party.Encrypt(make([]uint64, 1<<13))
			require.NoError(b, err)
			c, err := compress.New(plan, party.Scheme)
			require.NoError(b, err)
			u := slices.Repeat([]*rlwe.Ciphertext{ct}, plan.Inputs())
			_, err = c.CompPacked(b.Context(), u)
			for b.Loop() {
				require.NoError(b, err)
				_, err = c.CompPacked(b.Context(), u)
			}
		})
	}
}
