package plan

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/packing"
)

// chain is a ring by the sizes of its primes, while it is being designed.
type chain struct {
	logN int
	t    uint64
	q, p []int
}

// size keeps a prime's bits where the kernels take them, and where enough primes
// exist: they are 1 modulo 2n, so ten bits more than n leave a few dozen. Each must
// also be well above the plaintext prime.
func (c chain) size(wanted int) int {
	return min(he.MaxPrimeBits, max(wanted, c.logN+10, bits.Len64(c.t)+2))
}

func (c chain) logQP() (sum int) {
	for _, size := range slices.Concat(c.q, c.p) {
		sum += size
	}
	return sum
}

// withSpecial gives the chain that many special primes, together as large as its
// largest digit. The first serves the bottom primes alone.
func (c chain) withSpecial(count, bottom int) chain {
	largest := 0
	for digit := range slices.Chunk(c.q, count) {
		largest = max(largest, chain{q: digit}.logQP())
	}
	c.p = []int{max(c.size(integer.CeilDiv(largest, count)), slices.Max(c.q[:bottom]))}
	for left := count - 1; left > 0; left-- {
		c.p = append(c.p, c.size((largest-chain{p: c.p}.logQP()+left-1)/left))
	}
	return c
}

// sketch returns made-up parameters of these sizes, for the models. Real primes lie
// a little below their power of two, so these are 1/64 below it.
func (c chain) sketch() he.Params {
	params, _ := c.params(func(size int, _ []uint64) uint64 { return 1<<size - 1<<(size-6) })
	return params
}

// primes returns the real parameters, if there are primes enough.
func (c chain) primes() (he.Params, bool) {
	return c.params(func(size int, taken []uint64) uint64 { return he.PrimeBelow(size, c.logN, taken) })
}

func (c chain) params(pick func(size int, taken []uint64) uint64) (he.Params, bool) {
	var all []uint64
	for _, size := range slices.Concat(c.p, c.q) {
		all = append(all, pick(size, all))
	}
	return he.Params{LogN: c.logN, T: c.t, P: all[:len(c.p):len(c.p)], Q: all[len(c.p):]}, !slices.Contains(all, 0)
}

// typical returns a chain of that many middling primes, and a special one.
func (c chain) typical(primes int) chain {
	const middling = 40
	return chain{c.logN, c.t, slices.Repeat([]int{middling}, primes), []int{middling}}
}

// keySwitch returns about the noise of a key switch in the finished chain.
func (c chain) keySwitch() float64 {
	return noise.Model{Params: c.typical(4).sketch()}.KeySwitch(3, 1)
}

// A design is made before its primes are known, and must still hold when Build
// follows the noise through the real ones.
const (
	// headroom is a fifth of a bit on the answer's noise. The design starts from an
	// estimate of Match's noise, made with a typical key switch, and the finished
	// chain's switches may be noisier. With too little, Build refuses the cheapest
	// design and a dearer one wins; with too much, the primes are wider than needed.
	headroom = 1.15
	// margin is the share of the noise budget that the design may use. The rest is
	// for primes below their sketch, and for another machine's rounding.
	margin = 0.97
	// maxBottomBits ends the search. Even a flood needs less than five primes.
	maxBottomBits = 5 * he.MaxPrimeBits
)

// bottom designs the primes of Mask and TraceComp, for an index vector of noise x
// and each of the layouts, whose rings it sets. It leaves room for that many shards
// to merge their outputs, and returns the level of TraceComp.
//
// It tries ever more bits for the matrix product, spread evenly over the fewest
// primes, and puts a prime on top for the ring switch and for Mask if they use one.
func (c chain) bottom(compLogN int, x float64, shards int, layouts ...*packing.Layout) (chain, int, bool) {
	multiplies := layouts[0].Mask.Primes() > 0
	for total := 2 * bits.Len64(c.t); total <= maxBottomBits; total += 2 {
		level := (total - 1) / he.MaxPrimeBits
		c.q = nil
		for i := range level + 1 {
			c.q = append(c.q, c.size((total+level-i)/(level+1)))
		}
		small, big := noise.Model{Params: chain{compLogN, c.t, c.q, c.q}.sketch()}, noise.Model{Params: c.sketch()}
		masked := x
		if multiplies { // its prime leaves as much noise as the rounding adds
			masked = math.Sqrt2 * big.Rounding()
		}
		if compLogN < c.logN {
			ratio := math.Ldexp(1, c.logN-compLogN)
			c.q = append(c.q, c.size(small.Bits(math.Hypot(masked, c.keySwitch())*small.Plain()*math.Sqrt(ratio))))
		}
		if multiplies {
			c.q = append(c.q, c.size(big.Bits(layouts[0].Masked(x))))
		}
		rings := keys.Rings{Big: c.withSpecial(1, len(c.q)).sketch(), CompLogN: compLogN, CompLevel: level}
		if !slices.ContainsFunc(layouts, func(l *packing.Layout) bool {
			l.Big, l.Small, l.Final, l.Level = rings.Big, rings.Small(), rings.Final(), level
			l.Bits = packing.AnswerBits(l.Final)
			return l.Load(headroom*l.Merged(l.Noise(x), shards).Final) > margin
		}) {
			return c, level, true
		}
	}
	return c, 0, false
}
