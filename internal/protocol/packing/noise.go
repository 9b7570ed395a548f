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

	// index and alignment are what it was derived from.
	index, alignment float64
}

// Noise follows an index vector of that noise through Mask and TraceComp.
func (l *Layout) Noise(x float64) Noise { return l.noise(x, l.alignment(), 1) }

// Masked returns the noise that Mask's own prime must divide, for an index vector of noise x.
func (l *Layout) Masked(x float64) float64 { return l.Mask.product(l, x) }

// Fit is Noise for rings that another party chose. Where they have no room for
// parts that all repeat, it allows for as many as they have room for.
func (l *Layout) Fit(x float64) Noise {
	for alignment := l.alignment(); ; alignment = max(1, alignment/2) {
		if n := l.noise(x, alignment, 1); alignment == 1 || l.Load(n.Final) <= 1 {
			return n
		}
	}
}

// alignment returns how many times more noise the sum of the parts may have than if
// theirs were independent. Equal rows in the clear give equal ciphertexts, so in a
// table that repeats, the noise of totals adds up in full. Power sums multiply each
// part by other labels, unless Grouped, and stored words have each their own randomness.
func (l *Layout) alignment() float64 {
	if l.Summary == (Totals{}) && l.Mask == (ClearMask{}) || l.Grouped {
		return math.Sqrt(float64(l.Parts()))
	}
	return 1
}

// noise multiplies by shards what the rescaling and merging of outputs add, for an
// answer whose shards each do that apart.
func (l *Layout) noise(x, alignment, shards float64) Noise {
	n := Noise{index: x, alignment: alignment}
	big, small := noise.Model{Params: l.Big}, noise.Model{Params: l.Small}
	x = l.Mask.before(l, x)
	if l.Switches() { // a key switch, and then a sum of Ratio products with plaintexts
		x = math.Hypot(x, big.KeySwitch(l.Level+1, 1)) * small.Plain() * math.Sqrt(float64(l.Ratio()))
		x = small.Rescale(x, l.Level+1)
	}
	x = l.Mask.after(l, l.Summary.noise(l, x*alignment*math.Sqrt(float64(l.Parts()))))
	for level := l.Level; level > l.PackLevel(); level-- {
		x = shards * small.Rescale(x/shards, level)
	}
	if l.Halves() {
		x = math.Ldexp(x, -l.maxMerges())
	}
	for range l.maxMerges() {
		x = math.Hypot(2*x, shards*small.KeySwitch(l.PackLevel(), 1))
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
