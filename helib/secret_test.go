//go:build helib

package helib

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// No call returns a secret's coefficients, so these tests decrypt them. A
// ciphertext (c0, c1) decrypts to a constant times c0 + c1·s. Adding 1 to the
// c1 of an encryption of zero therefore makes it an encryption of s.
var probed = Params{M: 1024, P: 65537, Bits: 100, C: 1, Insecure: true}

// secretsDrawn is enough for a bound that fits only sparser secrets to be
// exceeded: most uniform secrets are above it.
const secretsDrawn = 32

// residues returns the 8 bytes of each residue in one half of the first ciphertext
// in native data, which for a public key is its encryption of zero.
func residues(native []byte, half int) [][]byte {
	const word = 8
	n := probed.M / 2
	at := bytes.Index(native, []byte("|CX[")) + 4 + 8*word // past the moduli, factors and bounds
	primes := int(binary.LittleEndian.Uint64(native[at:]))
	primeSet, row := (1+primes)*word, (1+n)*word
	at += primeSet + word + half*(primeSet+primes*row+3*word) + primeSet
	var all [][]byte
	for i := range primes {
		for j := range n {
			all = append(all, native[at+i*row+(1+j)*word:][:word])
		}
	}
	return all
}

// plusOne adds 1 to that half. The constant 1 is 1 in every residue.
func plusOne(native []byte, half int) []byte {
	for _, residue := range residues(native, half) {
		binary.LittleEndian.PutUint64(residue, binary.LittleEndian.Uint64(residue)+1)
	}
	return native
}

// zeroed makes those halves zero.
func zeroed(native []byte, halves ...int) []byte {
	for _, half := range halves {
		for _, residue := range residues(native, half) {
			clear(residue)
		}
	}
	return native
}

// shifted decrypts an encryption of zero with 1 added to that half.
func (p party) shifted(half int) []uint64 {
	return p.open(p.public.UnmarshalCiphertext(plusOne(must(must(p.public.Encrypt(nil)).MarshalNative()), half)))
}

// ternary interpolates the decryption of a polynomial whose coefficients must be
// -1, 0 or 1. Its choice of a root of unity can only permute and negate them.
func (p party) ternary(t *testing.T, slots []uint64) []float64 {
	t.Helper()
	m, n, prime := probed.M, probed.M/2, probed.P
	root := uint64(1)
	for range (prime - 1) / uint64(m) {
		root = root * 3 % prime // 3 generates the units modulo 65537
	}
	powers := []uint64{1}
	for len(powers) < m {
		powers = append(powers, powers[len(powers)-1]*root%prime)
	}
	one := p.shifted(0)[0] * uint64(n) % prime
	coeffs := make([]float64, n)
	for j := range coeffs {
		// Column c holds the values at root^(±1/3^c), so the walk is from the last column.
		var sum uint64
		for c, e := n/2-1, 3; c >= 0; c, e = c-1, 3*e%m {
			sum += slots[c]*powers[(m-e)*j%m] + slots[n/2+c]*powers[e*j%m]
		}
		var ok bool
		coeffs[j], ok = map[uint64]float64{0: 0, one: 1, prime - one: -1}[sum%prime]
		require.True(t, ok, "coefficient %d is not ternary", j)
	}
	return coeffs
}

// assertUniform allows each value's share 6 standard deviations from a third.
func assertUniform(t *testing.T, coeffs []float64) {
	t.Helper()
	total, shares := float64(len(coeffs)), map[float64]float64{}
	for _, c := range coeffs {
		shares[c] += 1 / total
	}
	for _, value := range []float64{-1, 0, 1} {
		assert.InDelta(t, 1.0/3, shares[value], 6*math.Sqrt(2.0/9/total), "the share of %v", value)
	}
}

// canonicalNorm is the polynomial's greatest size at a primitive complex root of
// unity. HElib's noise bounds are in this norm.
func canonicalNorm(coeffs []float64) float64 {
	var norm float64
	for k := 1; k < len(coeffs); k += 2 {
		x := cmplx.Rect(1, math.Pi*float64(k)/float64(len(coeffs)))
		var value complex128
		for _, c := range coeffs {
			value = value*x + complex(c, 0)
		}
		norm = max(norm, cmplx.Abs(value))
	}
	return norm
}

// statedNorm reads the bound on the secret that follows a key's encryption of zero.
func statedNorm(key *PublicKey) float64 {
	_, rest, _ := bytes.Cut(must(key.MarshalNative()), []byte("]CX|"))
	return math.Float64frombits(binary.LittleEndian.Uint64(rest[8:]))
}

func TestSecretsAreUniformAndWithinTheirBound(t *testing.T) {
	var all []float64
	for range secretsDrawn {
		p := newParty(t, probed, KeyOptions{})
		secret := p.ternary(t, p.shifted(1))
		require.LessOrEqual(t, canonicalNorm(secret), statedNorm(p.public))
		all = append(all, secret...)
	}
	assertUniform(t, all)
}

// Encryption multiplies the public key by a secret of its own, u. With 1 added
// to the key's first half, an encryption of zero becomes one of u.
func TestEncryptionSecretsAreUniform(t *testing.T) {
	p := newParty(t, probed, KeyOptions{})
	altered := must(p.UnmarshalPublicKey(plusOne(must(p.public.MarshalNative()), 0)))
	var all []float64
	for range secretsDrawn {
		all = append(all, p.ternary(t, p.open(altered.Encrypt(nil)))...)
	}
	assertUniform(t, all)
}

// Under a public key of zeros, an encryption of zero is P·(e0, e1): its errors alone.
// With one of them removed, the noise is P·e0 or P·e1·s.
func TestEncryptionAddsAnErrorToEachHalf(t *testing.T) {
	p := newParty(t, probed, KeyOptions{})
	blank := must(p.UnmarshalPublicKey(zeroed(must(p.public.MarshalNative()), 0, 1)))
	budget := func(without ...int) float64 {
		native := zeroed(must(must(blank.Encrypt(nil)).MarshalNative()), without...)
		return must(p.secret.Budget(must(p.public.UnmarshalCiphertext(native))))
	}
	// Budget counts the greatest coefficient. Among 512 it lies within a bit of 3.7
	// deviations, but for a chance below 10^-9.
	noiseless, e0 := budget(0, 1), math.Log2(3.7*3.2*float64(probed.P))
	assert.InDelta(t, e0, noiseless-budget(1), 1, "bits of noise from e0")
	assert.InDelta(t, e0+math.Log2(2.0/3*float64(probed.M/2))/2, noiseless-budget(0), 1, "bits of noise from e1")
}
