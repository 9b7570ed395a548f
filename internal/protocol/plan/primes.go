package plan

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/server/comp"
)

// chain is a ring by the sizes of its primes, while it is being designed.
type chain struct {
	logN int
	t    uint64
	q, p []int
}

// size keeps a prime's bits where enough primes exist and the kernels take them.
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
	c.p = []int{max(c.size((largest+count-1)/count), slices.Max(c.q[:bottom]))}
	for left := count - 1; left > 0; left-- {
		c.p = append(c.p, c.size((largest-chain{p: c.p}.logQP()+left-1)/left))
	}
	return c
}

// sketch returns made-up parameters of these sizes, for the models.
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

// keySwitch returns about the noise of a key switch in the finished chain.
func (c chain) keySwitch() float64 {
	return noise.Model{Params: chain{c.logN, c.t, []int{40, 40, 40, 40}, []int{40}}.sketch()}.KeySwitch(3, 1)
}

// margin is the share of the noise budget that the design may use, which leaves
// room for the real primes and for another machine's rounding.
const margin = 0.97

// bottom designs the primes of Mask and Comp, for an index vector of noise x and
// each of the layouts, whose rings it sets. It returns Comp's level.
func (c chain) bottom(compLogN int, shrink keys.Shrink, x float64, layouts ...*comp.Layout) (chain, int, bool) {
	for total := 2 * bits.Len64(c.t); total <= 5*he.MaxPrimeBits; total += 2 {
		level := (total - 1) / he.MaxPrimeBits
		c.q = nil
		for i := range level + 1 {
			c.q = append(c.q, c.size((total+level-i)/(level+1)))
		}
		small, big := noise.Model{Params: chain{compLogN, c.t, c.q, c.q}.sketch()}, noise.Model{Params: c.sketch()}
		masked := x
		if layouts[0].Sealed {
			masked = math.Sqrt2 * big.Rounding()
		}
		if compLogN < c.logN {
			ratio := math.Ldexp(1, c.logN-compLogN)
			c.q = append(c.q, c.size(small.Bits(math.Hypot(masked, c.keySwitch())*small.Plain()*math.Sqrt(ratio))))
		}
		if layouts[0].Sealed {
			c.q = append(c.q, c.size(big.Bits(big.Product(x, big.Fresh()))))
		}
		rings := keys.Rings{Big: c.withSpecial(1, len(c.q)).sketch(), CompLogN: compLogN, CompLevel: level}
		if !slices.ContainsFunc(layouts, func(l *comp.Layout) bool {
			l.Big, l.Small, l.Final, l.Level = rings.Big, rings.Small(), rings.Final(shrink), level
			l.Bits = comp.AnswerBits(l.Final)
			return l.Load(1.15*l.Noise(x).Final) > margin
		}) {
			return c, level, true
		}
	}
	return c, 0, false
}
