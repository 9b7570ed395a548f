package pir

import (
	"crypto/sha256"
	"math"
	"math/bits"
	"math/rand/v2"
)

// Copies returns the number of lanes in which a bundle stands.
func (g Grid) Copies() int {
	if g.Lanes == 2 {
		return 1
	}
	return 3
}

// zone returns the number of lanes that share one copy of the bundles.
func (g Grid) zone() int { return g.Lanes / g.Copies() }

// Placement says where the bundles stand.
type Placement struct {
	Layout
	rounds [3][feistelRounds]uint64
}

// feistelRounds is twice what makes a permutation look random. Nothing is secret
// here: the bundles need only be scattered.
const feistelRounds = 8

// Place returns the placement under a table's salt.
func (l Layout) Place(salt []byte) *Placement {
	p, random := &Placement{Layout: l}, rand.NewChaCha8(sha256.Sum256(salt))
	for c := range p.rounds {
		for i := range p.rounds[c] {
			p.rounds[c][i] = random.Uint64()
		}
	}
	return p
}

// Of returns the lane of one copy of a bundle, and its place there.
func (p *Placement) Of(bundle, nth int) (lane, place int) {
	if p.Copies() > 1 {
		bundle = p.permute(bundle, nth)
	}
	return nth*p.zone() + bundle%p.zone(), bundle / p.zone()
}

// permute is a Feistel network on the bits of a bundle's number, repeated until
// the result is one again.
func (p *Placement) permute(bundle, nth int) int {
	count := uint64(p.Bundles())
	half := uint(bits.Len64(count)+1) / 2
	x, mask := uint64(bundle), uint64(1)<<half-1
	for {
		left, right := x>>half, x&mask
		for _, key := range p.rounds[nth] {
			high, low := bits.Mul64(right^key, 0x9e3779b97f4a7c15) // 2^64 over the golden ratio
			left, right = right, left^((high^low)*key>>32&mask)
		}
		x = left<<half | right
		if x < count {
			return int(x)
		}
	}
}

// maxCrowding bounds the probability that wanted bundles cannot all get a lane.
// That is an error for the client, and never a wrong result.
const maxCrowding = 0x1p-41

// crowding bounds that probability for one selector. By Hall's theorem it takes
// some t bundles whose copies all stand in t-1 lanes, which is likeliest if those
// lie evenly in the three zones.
func (g Grid) crowding(wanted int) (sum float64) {
	lanes := 3 * g.zone()
	if wanted > lanes {
		return 1
	}
	// The logarithms of the ways to choose t bundles, and t-1 lanes.
	logBundles, logLanes := math.Log(float64(wanted)), 0.0
	for t := 2; t <= wanted && sum < 1; t++ {
		logBundles += math.Log(float64(wanted-t+1) / float64(t))
		logLanes += math.Log(float64(lanes-t+2) / float64(t-1))
		if t > 3 { // any three have a zone each
			sum += math.Exp(logBundles + logLanes + 3*float64(t)*math.Log(float64(t-1)/float64(lanes)))
		}
	}
	return sum
}
