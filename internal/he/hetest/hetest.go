// Package hetest is the conformance suite that every engine passes. It holds
// each method of the contract against a naive model, on small insecure rings.
package hetest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
)

// Run tests e. Checks of noise and secrecy apply to every engine but "clear".
func Run(t *testing.T, e he.Engine) {
	t.Helper()
	for _, test := range []struct {
		name string
		logN int
		run  func(*party)
	}{
		{"Ring", 7, testRing},
		{"Encrypt", 7, testEncrypt},
		{"Randomness", 10, testRandomness},
		{"Linear", 7, testLinear},
		{"DotPlain", 7, testDotPlain},
		{"Dot", 7, testDot},
		{"LongSums", 7, testLongSums},
		{"Rescale", 7, testRescale},
		{"Rotate", 7, testRotate},
		{"MaskedProduct", 7, testMaskedProduct},
		{"SwitchRing", 10, testSwitchRing},
		{"Flood", 7, testFlood},
		{"FloodBits", 10, testFloodBits},
		{"FloodErrors", 10, testFloodErrors},
		{"Export", 7, testExport},
		{"Save", 7, testSave},
		{"ResultsAreNew", 7, testResultsAreNew},
		{"Concurrency", 7, testConcurrency},
		{"MissingKeys", 7, testMissingKeys},
		{"BadData", 7, testBadData},
		{"BadOperands", 7, testBadOperands},
		{"BadArguments", 7, testBadArguments},
		{"BadProducts", 7, testBadProducts},
		{"BadSwitches", 10, testBadSwitches},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(newParty(t, e, params(test.logN))) })
	}
}

// top is the highest level. Its five primes make uneven digits of 2 and of 3.
const top = 4

// params has the same primes for every degree up to 2^10, so that rings can be
// switched. Their widths differ, and include the widest that an engine must take.
func params(logN int) he.Params {
	var primes []uint64
	for _, bits := range []int{50, 50, 50, 50, 45, 30, 50, 38} {
		primes = append(primes, he.PrimeBelow(bits, 10, primes))
	}
	return he.Params{LogN: logN, T: 65537, P: primes[:3:3], Q: primes[3:]}
}

// party is a client and a server of one ring. Its helpers fail the test.
type party struct {
	*require.Assertions
	he.Params
	t      *testing.T
	engine he.Engine
	ring   he.Ring
	coeffs []int8
	secret he.Secret
	rng    *rand.Rand
	noisy  bool // false for the engine without encryption
}

func newParty(t *testing.T, e he.Engine, p he.Params) *party {
	t.Helper()
	ring, err := e.NewRing(p)
	require.NoError(t, err)
	coeffs, err := ring.SampleSecret()
	require.NoError(t, err)
	secret, err := ring.NewSecret(coeffs)
	require.NoError(t, err)
	return &party{require.New(t), p, t, e, ring, coeffs, secret, rand.New(rand.NewPCG(1, 2)), e.Name() != "clear"}
}

// uniform draws a polynomial modulo q.
func (p *party) uniform(q uint64) poly {
	m := make(poly, p.N())
	for i := range m {
		m[i] = p.rng.Uint64N(q)
	}
	return m
}

func (p *party) encrypt(m poly, level int) he.Ciphertext {
	p.t.Helper()
	seeded, err := p.secret.Encrypt(m, level)
	p.NoError(err)
	ct, err := p.ring.Load(seeded)
	p.NoError(err)
	return ct
}

func (p *party) encode(m poly, level int) he.Plaintext {
	p.t.Helper()
	pt, err := p.ring.Encode(m, level)
	p.NoError(err)
	return pt
}

// cipher draws a message and encrypts it.
func (p *party) cipher(level int) (poly, he.Ciphertext) {
	p.t.Helper()
	m := p.uniform(p.T)
	return m, p.encrypt(m, level)
}

// plain draws a message and encodes it.
func (p *party) plain(level int) (poly, he.Plaintext) {
	p.t.Helper()
	m := p.uniform(p.T)
	return m, p.encode(m, level)
}

func (p *party) key(spec he.KeySpec, target []int8) he.Key {
	p.t.Helper()
	key, err := p.secret.NewKey(spec, target)
	p.NoError(err)
	p.Exactly(spec, key.Spec)
	p.NoError(p.CheckKey(key))
	return key
}

func (p *party) evaluator(specs ...he.KeySpec) he.Evaluator {
	p.t.Helper()
	keys := make([]he.Key, len(specs))
	for i, spec := range specs {
		keys[i] = p.key(spec, nil)
	}
	eval, err := p.ring.NewEvaluator(keys)
	p.NoError(err)
	return eval
}

// holds checks the message and level of ct, and returns its noise in bits.
func (p *party) holds(ct he.Ciphertext, want poly, level int) float64 {
	p.t.Helper()
	p.Exactly(level, ct.Level(), "level")
	got, noise, err := p.secret.Decrypt(ct)
	p.NoError(err)
	p.Exactly(want, got, "message at level %d", level)
	return noise
}

// noiseNear checks a noise in bits. The estimate from 2^7 coefficients has a
// deviation of 0.1 bits, and that of a product somewhat more.
func (p *party) noiseNear(want, got float64) {
	p.t.Helper()
	if p.noisy {
		p.InDelta(want, got, 1, "bits of noise")
	}
}

// freshNoise is that of an encryption in bits: T times an error of deviation 3.2.
func (p *party) freshNoise() float64 { return math.Log2(3.2 * float64(p.T)) }

// switchNoise bounds a fresh ciphertext's noise after one key switch: five
// digits no larger than P, each times a fresh error, with bits to spare.
func (p *party) switchNoise() float64 { return p.freshNoise() + float64(p.LogN)/2 + 5 }

// keyShapes are keys of 1 and several special primes, at and below the top.
var keyShapes = []struct{ level, special int }{{top, 1}, {top, 2}, {top, 3}, {2, 1}, {2, 2}, {1, 3}, {0, 1}}
