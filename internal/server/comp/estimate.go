package comp

import (
	"math"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/he/noise"
)

// statisticalBits bounds the distance between two flooded answers by 2^-40.
const statisticalBits = 40

// Noise is the modelled noise along the way of an answer.
type Noise struct {
	// Mask and Switch are the noise before the rescale that ends each, if it runs.
	Mask, Switch float64
	// FloodBits is the size of the flood, if there is one.
	FloodBits int
	// Final is the noise of the answer in the last ring, before it is rounded.
	Final float64
}

// Noise follows an index vector of that noise through Mask and Comp.
func (l *Layout) Noise(x float64) (n Noise) {
	big, small := noise.Model{Params: l.Big}, noise.Model{Params: l.Small}
	if l.Sealed {
		n.Mask = math.Hypot(big.Product(x, big.Fresh()), big.KeySwitch(l.Entry(), len(l.Big.P)))
		x = big.Rescale(n.Mask, l.Entry())
	}
	if l.Switches() {
		n.Switch = math.Hypot(x, big.KeySwitch(l.Level+1, 1)) * small.Plain() * math.Sqrt(float64(l.ratio()))
		x = small.Rescale(n.Switch, l.Level+1)
	}
	x *= math.Sqrt(float64(l.parts()))
	if l.Totals {
		x *= small.Scalar() * math.Sqrt(float64(len(l.Sums)))
	} else {
		x = math.Hypot(x, small.KeySwitch(l.Level, 1)*math.Sqrt(float64(l.parts()*min(1, l.steps()-1))))
		x *= small.Plain() * math.Sqrt(float64(l.steps()))
	}
	if !l.Sealed && !l.Paired {
		x *= small.Plain()
	}
	for level := l.Level; level > l.packLevel(); level-- {
		x = small.Rescale(x, level)
	}
	if l.halves() {
		x = math.Ldexp(x, -l.maxMerges())
	}
	for range l.maxMerges() {
		x = math.Hypot(2*x, small.KeySwitch(l.packLevel(), 1))
	}
	if l.Flooded {
		// A uniform flood of width w hides a shift of e up to a distance of e/w,
		// and the distances of the coefficients add up.
		hidden := noise.Tail * (x + small.PublicKey()) / float64(l.Small.T) * float64(l.outputs()*l.Baby)
		n.FloodBits = int(math.Ceil(math.Log2(hidden))) + statisticalBits
		x += math.Ldexp(float64(l.Small.T), n.FloodBits) / math.Sqrt(3)
	}
	for level := l.packLevel(); level > 0; level-- {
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

// Bounds on the memory of one pass over the table.
const (
	maxTileOutputs = 2048
	maxTileWords   = 256
	maxDiagonals   = 1024 // for each part
	batchParts     = 4
	batchSteps     = 16
)

// tiles cuts the words, in their order, into those that share a pass.
func (l *Layout) tiles() (tiles [][]int) {
	words := l.order()
	for len(words) > 0 {
		groups, n := l.groups(words[0]), 1
		for n < min(len(words), maxTileWords, maxTileOutputs/groups) && l.groups(words[n]) == groups {
			n++
		}
		tiles, words = append(tiles, words[:n]), words[n:]
	}
	return tiles
}

// batch returns the number of parts that go into one matrix product.
func (l *Layout) batch() int {
	if l.Sealed {
		return l.ratio()
	}
	return max(batchParts, batchSteps/l.steps())
}

// groupsAtOnce returns how many groups of diagonals are in memory together.
func (l *Layout) groupsAtOnce() int { return max(1, maxDiagonals/l.steps()) }

func (l *Layout) switchSeconds() float64 {
	if !l.Switches() {
		return 0
	}
	small := cost.Model{Params: l.Small}
	return 2*cost.Model{Params: l.Big}.KeySwitch(l.Level+1, 1)/float64(l.ratio()) +
		small.Stream(l.Level+1)*float64(l.ratio()) + small.Rescale(l.Level+1)
}

// passSeconds estimates the work on one part, for some words and groups.
func (l *Layout) passSeconds(words, groups int) float64 {
	m, w, steps := cost.Model{Params: l.Small}, float64(words), float64(l.steps())
	rotate, mask := 0.6*m.KeySwitch(l.Level, 1)*(steps-1), w*(m.Encode(l.Level)+4*steps*m.Multiply(l.Level))
	if l.Totals {
		rotate, mask = 0, w*(m.Encode(l.Level)+m.Stream(l.Level))
	}
	if l.Sealed {
		rotate, mask = rotate*w, w*(l.switchSeconds()+2*cost.Model{Params: l.Big}.KeySwitch(l.Entry(), len(l.Big.P))/float64(l.ratio()))
	}
	if l.Totals {
		return mask
	}
	if l.Paired { // measured with its diagonals prepared, which it streams
		return rotate + float64(groups)*steps*m.Stream(l.Level)/3
	}
	return rotate + mask + float64(groups)*steps*(m.Encode(l.Level)+w*m.Multiply(l.Level))
}

func (l *Layout) outputSeconds() float64 {
	m := cost.Model{Params: l.Small}
	return m.Rescale(l.Level)*float64(l.Level-l.packLevel()) + m.KeySwitch(l.packLevel(), 1) + 3*m.Stream(l.packLevel())
}

// Cost estimates the seconds and the memory of Mask and Comp.
func (l *Layout) Cost() (seconds float64, bytes int64) {
	held := 0 // plaintexts, or halves of ciphertexts
	for _, words := range l.tiles() {
		groups := l.groups(words[0])
		for from := 0; from < groups; from += l.groupsAtOnce() {
			seconds += l.passSeconds(len(words), min(groups-from, l.groupsAtOnce())) * float64(l.parts())
		}
		perPart := len(words) + l.steps()*(4+min(groups, l.groupsAtOnce()))
		held = max(held, 2*len(words)*groups+min(l.batch(), l.parts())*perPart)
	}
	seconds += l.outputSeconds() * float64(l.outputs())
	if !l.Sealed {
		seconds += l.switchSeconds() * float64(l.parts())
	}
	held += 2*l.parts() + 2*min(l.outputs(), l.capacity())
	return seconds, int64(held)*cost.Model{Params: l.Small}.Bytes(l.Level) + int64(len(l.Packets()))*int64(l.Final.N())*32
}
