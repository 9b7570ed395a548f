package tracecomp_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v6/core/rlwe"
	"github.com/tuneinsight/lattigo/v6/schemes/bgv"

	"github.com/gopdq/gopdq/compress"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
	"github.com/gopdq/gopdq/lattigo"
)

// paperSums runs the paper's Comp of package compress, on stock Lattigo and under
// keys of its own. It returns w = Cv and e = Cd.
func paperSums(t *testing.T, big he.Params, s int, v, d []uint64) (w, e []uint64) {
	params, err := bgv.NewParametersFromLiteral(bgv.ParametersLiteral{LogN: 7, PlaintextModulus: big.T, LogQ: []int{55, 50}, LogP: []int{56}})
	require.NoError(t, err)
	plan, err := compress.NewPlan(params.MaxSlots(), big.T, len(v), s, compress.Options{})
	require.NoError(t, err)
	generator, encoder := bgv.NewKeyGenerator(params), bgv.NewEncoder(params)
	secret := generator.GenSecretKeyNew()
	rotations := generator.GenGaloisKeysNew(lattigo.GaloisElements(params, plan.Rotations(), plan.SwapsRows()), secret)
	scheme, err := lattigo.NewScheme(params, rlwe.NewMemEvaluationKeySet(nil, rotations...))
	require.NoError(t, err)
	compressor, err := compress.New(plan, scheme)
	require.NoError(t, err)
	defer compressor.Close()

	encrypt := func(vector []uint64) (cts []*rlwe.Ciphertext) {
		for values := range slices.Chunk(vector, params.MaxSlots()) {
			pt := bgv.NewPlaintext(params, params.MaxLevel())
			require.NoError(t, encoder.Encode(values, pt))
			ct, err := bgv.NewEncryptor(params, secret).EncryptNew(pt)
			require.NoError(t, err)
			cts = append(cts, ct)
		}
		return cts
	}
	answer, err := compressor.Comp(t.Context(), encrypt(v), encrypt(d))
	require.NoError(t, err)
	decrypted := make([][]uint64, len(answer))
	for i, ct := range answer {
		decrypted[i] = make([]uint64, params.MaxSlots())
		require.NoError(t, encoder.Decode(bgv.NewDecryptor(params, secret).DecryptNew(ct), decrypted[i]))
	}
	w, e, err = plan.Sums(decrypted)
	require.NoError(t, err)
	return w, e
}

// column is a table in the clear with one word besides that of the index vector.
type column []uint64

func (column) Empty(_, from, to int) bool            { return from >= to }
func (c column) Fill(out he.SlotVector, _, from int) { copy(out, c[from:]) }
func (column) Name(int) string                       { return "" }

// Both ways in which queries reach TraceComp are held against the paper's Comp, with
// no match, with s, and with more than s, where the sums decode to nothing.
func TestBothCompsGiveTheSameSums(t *testing.T) {
	big := he.Params{LogN: 14, T: 65537}
	for _, bits := range []int{48, 48, 44, 30, 34} {
		big.Q = append(big.Q, he.PrimeBelow(bits, big.LogN, big.Q))
	}
	big.P, big.Q = big.Q[:1], big.Q[1:]
	rings := keys.Rings{Big: big, CompLogN: 13, CompLevel: 1}
	for _, c := range []struct{ rows, s, matches, baby int }{{8, 2, 0, 1}, {300, 5, 9, 2}, {8200, 20, 20, 8}} {
		random := rand.New(rand.NewPCG(uint64(c.rows), 1))
		v, d, db := make([]uint64, c.rows), make([]uint64, c.rows), make(column, c.rows)
		for i := range db {
			db[i] = random.Uint64N(big.T)
		}
		for _, i := range append([]int{c.rows - 1}, random.Perm(c.rows-1)...)[:c.matches] {
			v[i], d[i] = 1, db[i]
		}
		w, e := paperSums(t, big, c.s, v, d)
		require.Len(t, w, c.s+1+packing.Spare)

		for _, mask := range []packing.Mask{packing.ClearMask{}, packing.EncryptedMask{}} {
			l := &packing.Layout{
				Rows: c.rows, Big: big, Small: rings.Small(), Final: rings.Final(), Level: 1, Baby: c.baby,
				Sums: []int{len(w), len(e)}, Mask: mask, Summary: packing.PowerSums{}, Bits: packing.AnswerBits(rings.Final()),
			}
			t.Run(fmt.Sprintf("N=%d/%T", c.rows, mask), func(t *testing.T) {
				eachEngine(t, func(t *testing.T, engine he.Engine) {
					var needed he.KeyList
					l.BigKeys(&needed)
					b := newBench(t, engine, l, &keys.Spec{Engine: engine.Name(), Rings: rings, Match: needed, Comp: l.SmallKeys()})
					sums := b.sums(b.mask(v, db))
					assert.Equal(t, w, sums[0][:len(w)], "the sums of v")
					assert.Equal(t, e, sums[1][:len(e)], "the sums of d")
				})
			})
		}
	}
}

// mask is Mask for the layout's kind of table.
func (b *bench) mask(v []uint64, db column) tracecomp.Masked {
	if b.Mask == (packing.EncryptedMask{}) {
		words := [][]uint64{slices.Repeat([]uint64{1}, len(db)), db}
		return tracecomp.MaskEncrypted(b.encryptAll(v), func(word, block int) (he.Ciphertext, error) { return b.encrypt(words[word], block) })
	}
	d, err := b.MaskClear(b.t.Context(), b.encryptAll(v), db)
	require.NoError(b.t, err)
	return d
}
