package packing

import (
	"math"
	"math/bits"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
)

// statisticalBits bounds the distance between two flooded answers by 2^-40.
const statisticalBits = 40

// Noise is what the model says of an answer.
type Noise struct {
	// FloodBits is the size of the flood, if there is one.
	FloodBits int
	// Final is the noise of the answer in the last ring, before it is rounded.
	Final float64
}

// Noise follows an index vector of that noise through Mask and TraceComp.
func (l *Layout) Noise(x float64) (n Noise) {
	big, small := noise.Model{Params: l.Big}, noise.Model{Params: l.Small}
	x = l.Mask.before(l, x)
	if l.Switches() { // a key switch, and then a sum of Ratio products with plaintexts
		x = math.Hypot(x, big.KeySwitch(l.Level+1, 1)) * small.Plain() * math.Sqrt(float64(l.Ratio()))
		x = small.Rescale(x, l.Level+1)
	}
	x = l.Mask.after(l, l.Summary.noise(l, x*math.Sqrt(float64(l.Parts()))))
	for level := l.Level; level > l.PackLevel(); level-- {
		x = small.Rescale(x, level)
	}
	if l.Halves() {
		x = math.Ldexp(x, -l.maxMerges())
	}
	for range l.maxMerges() {
		x = math.Hypot(2*x, small.KeySwitch(l.PackLevel(), 1))
	}
	if l.Flooded {
		// A uniform flood of width w hides a shift of e up to a distance of e/w,
		// and the distances of the coefficients add up.
		hidden := noise.Tail * (x + small.PublicKey()) / float64(l.Small.T) * float64(l.outputs()*l.Baby)
		n.FloodBits = int(math.Ceil(math.Log2(hidden))) + statisticalBits
		x += math.Ldexp(float64(l.Small.T), n.FloodBits) / math.Sqrt(3)
	}
	for level := l.PackLevel(); level > 0; level-- {
		x = small.Rescale(x, level)
	}
	n.Final = math.Hypot(x, small.KeySwitch(0, 1))
	return n
}

// Load returns the share of the noise that the client accepts, a quarter of the
// modulus, which an answer of that noise may reach once it is rounded.
func (l *Layout) Load(final float64) float64 {
	c1 := math.Ldexp(noise.Model{Params: l.Final}.Rounding(), -l.Bits)
	c0 := math.Ldexp(float64(l.Final.T), -l.C0Bits()-1)
	return 4 * (noise.Tail*math.Hypot(final/float64(l.Final.Q[0]), c1) + c0)
}

// AnswerBits returns the width of c1 whose rounding takes under half that share.
func AnswerBits(final he.Params) int {
	return int(math.Ceil(math.Log2(8 * noise.Tail * noise.Model{Params: final}.Rounding())))
}

// C0Bits returns the width of the answer's c0. Rounding to it takes a quarter of
// the noise that the client accepts.
func (l *Layout) C0Bits() int { return bits.Len64(l.Small.T) + 3 }
