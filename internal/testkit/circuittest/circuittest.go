// Package circuittest runs a circuit on the engine without encryption, in a small ring.
package circuittest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/server/evaluate"
)

// Prime is the plaintext prime of every ring here.
const Prime = 65537

// Field returns the field of Prime.
func Field(t testing.TB) field.Field {
	t.Helper()
	f, err := field.New(Prime)
	require.NoError(t, err)
	return f
}

// Ring returns a ring of degree 2^logN for a circuit of that depth. Its primes
// differ modulo Prime, so that a rescale at the wrong level shows.
func Ring(logN, depth int) he.Params {
	var primes []uint64
	for range depth + 2 {
		primes = append(primes, he.PrimeBelow(40, logN, primes))
	}
	return he.Params{LogN: logN, T: Prime, P: primes[:1:1], Q: primes[1:]}
}

// Inputs is what a circuit runs on.
type Inputs struct {
	LogN, Blocks int
	Messages     []he.Coeffs
	// Feature fills in a feature's slots. With Stored they become a ciphertext.
	Feature func(out he.SlotVector, index, block int)
	Stored  bool
}

// Run returns the output's slots, block after block, without the program's scale.
// The evaluator has the keys that the program lists, and no others.
func Run(t testing.TB, c *circuit.Circuit, in Inputs) []uint64 {
	t.Helper()
	params := Ring(in.LogN, c.Depth())
	program, err := c.Place(params, 0)
	require.NoError(t, err)
	p := newParty(t, params)
	run := evaluate.Inputs{
		Evaluator: p.evaluator(t, program.Keys()), Blocks: in.Blocks, Threads: 1,
		Done: func(circuit.Wire, evaluate.Value, float64) {},
		Feature: func(index, block, level int) (evaluate.Value, error) {
			values, coeffs := make(he.SlotVector, params.N()), make(he.Coeffs, params.N())
			in.Feature(values, index, block)
			p.encoder.Encode(coeffs, values)
			if in.Stored {
				return evaluate.Owned(p.encrypt(coeffs, level))
			}
			pt, err := p.ring.Encode(coeffs, level)
			return evaluate.Value{Pt: pt}, err
		},
	}
	for _, message := range in.Messages {
		ct, err := p.encrypt(message, program.Top())
		require.NoError(t, err)
		run.Queries = append(run.Queries, ct)
	}
	outputs, err := evaluate.Run(t.Context(), program, run)
	require.NoError(t, err)

	var all []uint64
	f, values := Field(t), make(he.SlotVector, params.N())
	unscale := f.Inv(program.Scale())
	for _, ct := range outputs {
		coeffs, _, err := p.secret.Decrypt(ct)
		require.NoError(t, err)
		p.encoder.Decode(values, coeffs)
		for _, v := range values {
			all = append(all, f.Mul(v, unscale))
		}
	}
	return all
}

// party is both sides of one ring.
type party struct {
	ring    he.Ring
	secret  he.Secret
	encoder *slots.Encoder
}

func newParty(t testing.TB, params he.Params) party {
	ring, err := cleartext.Engine{}.NewRing(params)
	require.NoError(t, err)
	secret, err := ring.NewSecret(make([]int8, params.N()))
	require.NoError(t, err)
	encoder, err := slots.NewEncoder(params.LogN, params.T)
	require.NoError(t, err)
	return party{ring, secret, encoder}
}

func (p party) evaluator(t testing.TB, specs he.KeyList) he.Evaluator {
	var keys []he.Key
	for _, spec := range specs {
		key, err := p.secret.NewKey(spec, nil)
		require.NoError(t, err)
		keys = append(keys, key)
	}
	eval, err := p.ring.NewEvaluator(keys)
	require.NoError(t, err)
	return eval
}

func (p party) encrypt(message he.Coeffs, level int) (he.Ciphertext, error) {
	seeded, err := p.secret.Encrypt(message, level)
	if err != nil {
		return nil, err
	}
	return p.ring.Load(seeded)
}
