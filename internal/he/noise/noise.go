// Package noise models the noise of BGV ciphertexts.
//
// A figure is a bound on the root mean square of the coefficients of m + T·e.
// Like every BGV library's, the model takes rounding errors and the coefficients
// of encoded slots for independent and uniform. Tests hold it against the noise
// that the engines really have.
//
// Three facts give every formula. Independent noises add as the square root of
// the sum of their squares. A coefficient of a product of polynomials is a sum of
// n products, so it has sqrt(n) times the product of their deviations. And a
// uniform number of a range of width w has the variance w²/12, while a
// coefficient of a secret, uniform in -1, 0 and 1, has 2/3.
package noise

import (
	"math"

	"github.com/gopdq/gopdq/internal/he"
)

const (
	sigma = 3.2 // the deviation of fresh errors, which the security table assumes

	// Tail is the number of deviations that no coefficient of an answer exceeds.
	// A Gaussian does so with probability 2^-69, and an answer has under 2^26.
	Tail = 9.5

	// peak is what a product of two ciphertexts is charged beyond independent
	// factors. Noises multiply value by value at the complex roots of X^n+1, and
	// both factors may be large at the same root. So peak bounds the ratio of the
	// greatest such value to the typical one. Rounding noise there is a product of
	// two complex Gaussians, which exceeds 27 times its deviation with probability
	// 2^-74; a query rescales under 2^31 such values. A product is charged in full
	// for it, so the same ratio holds for the product.
	peak = 27

	// Expansion weighs the key switches that expand a query. Later splits pile
	// their noise on a few coefficients, so its size strays far from its mean.
	Expansion = 2

	// slack covers the correlations that sums of many terms leave out. Like
	// Expansion it is a margin, not a theorem: a third of a bit on each source of noise.
	slack = 1.25
)

// Model gives the noise of each operation in one ring.
type Model struct{ he.Params }

func (m Model) n() float64 { return float64(m.N()) }
func (m Model) t() float64 { return float64(m.T) }

// Fresh is the noise of an encryption under the secret: T times its error.
func (m Model) Fresh() float64 { return slack * m.t() * sigma }

// Rounding is what a division of both halves adds: r0 + r1·s, for r uniform in
// [-T/2, T/2] and a ternary s.
func (m Model) Rounding() float64 { return slack * m.t() * math.Sqrt((1+m.n()*2/3)/12) }

// KeySwitch is what a switch at that level adds, with that many special primes.
// Each digit, uniform below the product of its primes, multiplies the fresh error
// of a part of the key. The sum is divided by the special primes, and rounded.
func (m Model) KeySwitch(level, special int) float64 {
	p, digits := product(m.P[:special]), 0.0
	for from := 0; from <= level; from += special {
		digits = math.Hypot(digits, product(m.Q[from:min(from+special, level+1)])/p)
	}
	return math.Hypot(m.Rounding(), m.Fresh()*digits*math.Sqrt(m.n()/12))
}

// Plain is the factor by which a product with encoded slots multiplies noise.
// Whatever the slots are, their polynomial counts as uniform modulo T.
func (m Model) Plain() float64 { return slack * m.t() * math.Sqrt(m.n()/12) }

// Scalar is that factor for any constant, which is at most T/2 when centred.
func (m Model) Scalar() float64 { return m.t() / 2 }

// Product is the noise of a product of two ciphertexts, before relinearisation.
func (m Model) Product(x, y float64) float64 { return peak * math.Sqrt(m.n()) * x * y }

// Rescale is the noise after dropping the prime of that level.
func (m Model) Rescale(x float64, level int) float64 {
	return math.Hypot(x/float64(m.Q[level]), m.Rounding())
}

// PublicKey is the noise of an encryption of zero under a public key: one
// fresh error, and two more that are each multiplied by a ternary polynomial.
func (m Model) PublicKey() float64 { return m.Fresh() * math.Sqrt(1+m.n()*4/3) }

// Bits returns the size of a prime that divides x down to the rounding noise. A
// larger one would gain little, since Rescale adds that much again.
func (m Model) Bits(x float64) int { return int(math.Ceil(math.Log2(x / m.Rounding()))) }

func product(primes []uint64) float64 {
	x := 1.0
	for _, q := range primes {
		x *= float64(q)
	}
	return x
}
