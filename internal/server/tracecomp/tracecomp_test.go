package tracecomp_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/tracecomp"
	"github.com/gopdq/gopdq/internal/testkit/comptest"
)

// bench is both parties of one layout, at full size.
type bench struct {
	*tracecomp.Server
	t       *testing.T
	engine  he.Engine
	secrets secrets.Secrets
}

func eachEngine(t *testing.T, test func(*testing.T, he.Engine)) {
	for _, name := range []string{"lattigo", "helib"} {
		if engine, err := engines.Find(name); err == nil {
			t.Run(name, func(t *testing.T) { test(t, engine) })
		}
	}
}

func newBench(t *testing.T, engine he.Engine, l *packing.Layout, spec *keys.Spec) *bench {
	own, err := secrets.New(engine, spec.Rings)
	require.NoError(t, err)
	message, _, err := own.Generate(t.Context(), engine, spec, 2, func(float64) {})
	require.NoError(t, err)
	set, err := keyset.Read(bytes.NewReader(message), func(*keys.Spec) (he.Engine, error) { return engine, nil })
	require.NoError(t, err)
	b := &bench{&tracecomp.Server{Layout: l, MatchKeys: set.Match, CompKeys: set.Comp, Threads: 2, Done: func(float64) {}}, t, engine, own}
	stop, err := b.Start(engine)
	require.NoError(t, err)
	t.Cleanup(stop)
	return b
}

// encrypt returns one block of a vector in the big ring.
func (b *bench) encrypt(vector []uint64, block int) (he.Ciphertext, error) {
	n := b.Big.N()
	values, coeffs := make([]uint64, n), make([]uint64, n)
	copy(values, vector[block*n:])
	encoder, err := slots.NewEncoder(b.Big.LogN, b.Big.T)
	if err != nil {
		return nil, err
	}
	encoder.Encode(coeffs, values)
	secret, err := b.secrets.In(b.engine, b.Big)
	if err != nil {
		return nil, err
	}
	seeded, err := secret.Encrypt(coeffs, b.Entry())
	if err != nil {
		return nil, err
	}
	ring, err := b.engine.NewRing(b.Big)
	if err != nil {
		return nil, err
	}
	return ring.Load(seeded)
}

func (b *bench) encryptAll(vector []uint64) (cts []he.Ciphertext) {
	for block := range b.Blocks() {
		ct, err := b.encrypt(vector, block)
		require.NoError(b.t, err)
		cts = append(cts, ct)
	}
	return cts
}

func (b *bench) sums(d tracecomp.Masked) [][]uint64 {
	packets, err := b.TraceComp(b.t.Context(), d, nil)
	require.NoError(b.t, err)
	secret, err := b.secrets.In(b.engine, b.Final)
	require.NoError(b.t, err)
	sums, err := b.Unpack(secret, packets, 1)
	require.NoError(b.t, err)
	return sums
}

func TestMaskThenRingSwitchThenComp(t *testing.T) {
	const rows, s = 30000, 20
	big := he.Params{LogN: 14, T: 65537}
	for _, bits := range []int{48, 44, 32, 30, 34} {
		big.Q = append(big.Q, he.PrimeBelow(bits, big.LogN, big.Q))
	}
	big.P, big.Q = big.Q[:1], big.Q[1:]
	rings := keys.Rings{Big: big, CompLogN: 13, CompLevel: 1}
	l := &packing.Layout{
		Rows: rows, Big: big, Small: rings.Small(), Final: rings.Final(), Level: 1, Baby: 4,
		Sums: []int{s + 4, s + 4}, Mask: packing.EncryptedMask{}, Summary: packing.PowerSums{}, Bits: packing.AnswerBits(rings.Final()),
	}
	random := rand.New(rand.NewPCG(1, 1))
	v, words := make([]uint64, rows), [2][]uint64{make([]uint64, rows), make([]uint64, rows)}
	var positions, values []uint64
	for i := range v {
		words[0][i], words[1][i] = 1, random.Uint64N(big.T)
		if i%1600 == 0 || i == rows-1 {
			v[i], positions, values = 1, append(positions, uint64(i+1)), append(values, words[1][i])
		}
	}
	eachEngine(t, func(t *testing.T, engine he.Engine) {
		var needed he.KeyList
		l.BigKeys(&needed)
		switching := he.Params{LogN: 13, Q: big.KeyPrimes(needed[1])}
		require.Equal(t, he.Switch, needed[1].Kind)
		assert.True(t, switching.Secure(), "the switching key is within the small ring's bound")

		b := newBench(t, engine, l, &keys.Spec{Engine: engine.Name(), Rings: rings, Match: needed, Comp: l.SmallKeys()})
		sums := b.sums(tracecomp.MaskEncrypted(b.encryptAll(v), func(word, block int) (he.Ciphertext, error) { return b.encrypt(words[word], block) }))
		f, err := field.New(big.T)
		require.NoError(t, err)
		found, err := field.ReconstIdx(f, sums[0], rows, field.Roots)
		require.NoError(t, err)
		assert.Equal(t, positions, found)
		solved, err := field.NewSolver(f, found).Reconst(sums[1])
		require.NoError(t, err)
		assert.Equal(t, values, solved)
	})
}

func TestPairedCompGivesTheReferenceSums(t *testing.T) {
	eachEngine(t, func(t *testing.T, engine he.Engine) {
		for _, run := range comptest.References(t) {
			l, spec, err := plan.Paired(engine.Name(), run.N, run.S)
			require.NoError(t, err)
			require.Greater(t, l.Small.T, uint64(run.N))
			if l.Small.T != run.P {
				continue
			}
			vector := make([]uint64, 2*run.N)
			for i, position := range run.Positions {
				vector[2*position-2], vector[2*position-1] = 1, run.Values[i]
			}
			b := newBench(t, engine, l, spec)
			sums := b.sums(tracecomp.Unmasked(b.encryptAll(vector)))[0]
			for j := range run.S {
				require.Equal(t, []uint64{run.W[j], run.E[j]}, sums[2*j+2:2*j+4], "N = %d, s = %d, sum %d", run.N, run.S, j+1)
			}
		}
	})
}
