package rounded_test

import (
	"bytes"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// rig is a fresh ciphertext of a ring with one prime.
type rig struct {
	params  he.Params
	secret  he.Secret
	eval    he.Evaluator
	message he.Coeffs
	ct      he.Ciphertext
}

func newRig(t *testing.T) rig {
	const logN = 10
	q := he.PrimeBelow(45, logN, nil)
	r := rig{params: he.Params{LogN: logN, T: 65537, Q: []uint64{q}, P: []uint64{he.PrimeBelow(46, logN, nil)}}}
	engine, err := engines.Find("")
	require.NoError(t, err)
	ring, err := engine.NewRing(r.params)
	require.NoError(t, err)
	coeffs, err := ring.SampleSecret()
	require.NoError(t, err)
	r.secret, err = ring.NewSecret(coeffs)
	require.NoError(t, err)
	r.eval, err = ring.NewEvaluator(nil)
	require.NoError(t, err)
	r.message = make(he.Coeffs, r.params.N())
	he.Uniform(r.message, &[32]byte{}, r.params.T)
	seeded, err := r.secret.Encrypt(r.message, 0)
	require.NoError(t, err)
	r.ct, err = ring.Load(seeded)
	require.NoError(t, err)
	return r
}

// form sends the odd coefficients of c0, last first.
func (r rig) form(c1Bits, c0Bits int) rounded.Form {
	n := r.params.N()
	return rounded.Form{Ring: r.params, C1Bits: c1Bits, C0Bits: c0Bits, Count: n / 2, Position: func(i int) int { return n - 1 - 2*i }}
}

func TestTheChosenCoefficientsSurviveTheWire(t *testing.T) {
	r := newRig(t)
	form := r.form(27, 21)
	ct, err := form.Round(r.eval, r.ct)
	require.NoError(t, err)
	var frame bytes.Buffer
	w := wire.NewWriter(&frame, wire.Answer, struct{}{})
	form.Write(w, ct)
	_, err = w.Close()
	require.NoError(t, err)
	assert.EqualValues(t, wire.Size(struct{}{}, form.Size()), frame.Len())

	reader, err := wire.NewReader(&frame, wire.Answer, &struct{}{})
	require.NoError(t, err)
	got, err := form.Read(reader)
	require.NoError(t, err)
	noise, err := form.Noise(r.secret, got)
	require.NoError(t, err)
	require.Len(t, noise, form.Count)
	p := int64(r.params.T)
	for i, x := range noise {
		require.EqualValues(t, r.message[form.Position(i)], (x%p+p)%p, "coefficient %d", i)
	}
}

// Rounding to nearest errs by a step over sqrt(12), which is half of what cutting
// off does. The secret multiplies c1's error by sqrt(2n/3).
func TestRoundingAddsTheNoiseThatIsPlannedFor(t *testing.T) {
	r := newRig(t)
	for _, form := range []rounded.Form{r.form(40, 21), r.form(27, 40)} {
		ct, err := form.Round(r.eval, r.ct)
		require.NoError(t, err)
		noise, err := form.Noise(r.secret, ct)
		require.NoError(t, err)
		var squares float64
		for _, x := range noise {
			squares += float64(x) * float64(x)
		}
		steps := math.Hypot(math.Ldexp(1, -form.C0Bits), math.Ldexp(math.Sqrt(float64(r.params.N())*2/3), -form.C1Bits))
		want := float64(r.params.T) * float64(r.params.Q[0]) * steps / math.Sqrt(12)
		assert.InEpsilon(t, want, math.Sqrt(squares/float64(len(noise))), 0.25)
	}
}

// With 2 bits, an eighth of the residues round up to the modulus.
func TestResiduesNearThePrimeWrapToZero(t *testing.T) {
	r := newRig(t)
	ct, err := r.form(2, 2).Round(r.eval, r.ct)
	require.NoError(t, err)
	assert.Subset(t, []uint64{0, 1, 2, 3}, append(ct.C0, ct.C1...))
}
