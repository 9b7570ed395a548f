//go:build helib

package helib

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/testkit/comptest"
)

// The suite's reference power sums need 2^13 slots, and so run on the paper's parameters.
func TestCompress(t *testing.T) {
	comptest.Run(t, func(t *testing.T, need comptest.Need) comptest.Party[*Ciphertext] {
		params := PaperParams()
		if params.M != 2<<need.LogN {
			params = Params{M: 2 << need.LogN, Bits: 110 + 25*need.Depth, C: 2, Insecure: true}
		}
		params.P = need.T
		p := newParty(t, params, KeyOptions{Rotations: need.Rotations, SwapRows: need.Swap, Multiply: need.Depth > 0})
		return comptest.Party[*Ciphertext]{Scheme: p.public.Scheme(), Encrypt: p.public.Encrypt, Decrypt: p.secret.Decrypt}
	})
}

// sparse returns an index vector with count ones, and the entries of db that it marks.
func (p party) sparse(db []uint64, count int) (v []uint64, entries []compress.Entry) {
	v = make([]uint64, len(db))
	for _, i := range slices.Sorted(slices.Values(p.rng.Perm(len(db))[:count])) {
		v[i] = 1
		entries = append(entries, compress.Entry{Position: i + 1, Value: db[i]})
	}
	return v, entries
}

func TestMaskThenSwitchRingThenComp(t *testing.T) {
	const length, s = 1 << 14, 16
	plan := must(compress.NewPlan(1<<13, 65537, length, s, compress.Options{Form: compress.Packed}))
	big := newParty(t, Params{M: 32768, P: 65537, Bits: 220, C: 2}, KeyOptions{})
	small := newParty(t, PaperParams(), KeyOptions{Rotations: plan.Rotations()})
	key := must(big.secret.NewRingSwitch(small.secret))
	require.Greater(t, big.ModulusBits(), he.MaxLogQP(13), "a key on the whole chain would be insecure")
	require.LessOrEqual(t, key.ModulusBits(), he.MaxLogQP(13))

	db, _ := big.random()
	v, want := big.sparse(db, s)
	var inputs []*Ciphertext
	for first, columns := 0, big.Slots()/2; first < length; first += columns {
		// Mask turns [v; v] into [v; d].
		matches := must(big.public.Encrypt(slices.Repeat(v[first:][:columns], 2)))
		mask := must(big.Encode(slices.Concat(slices.Repeat([]uint64{1}, columns), db[first:][:columns])))
		inputs = append(inputs, must(key.Apply(must(matches.MulPlain(mask))))...)
	}
	compressor := must(compress.New(plan, small.public.Scheme()))
	defer compressor.Close()
	answer := must(compressor.CompPacked(t.Context(), inputs))
	require.Equal(t, want, must(plan.Decomp([][]uint64{small.open(answer[0].ModSwitch(0))})))
}
