package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/fold"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// Primes that fit one shape tightly fit no other, and each would send its own keys. So a
// table has a few standard rings, each with one set of keys that is made for a typical
// query and serves most. Which a query takes follows from the schema and its shape alone.
const (
	// The typical query has that many words, this bound, and up to 2^9 entries.
	typicalWords, typicalBound, typicalSplits = 32, 128, 9
	// typicalIndex is the noise of its index vector, in rounding errors.
	typicalIndex = 4
	// mostSpecial is the special primes of the first standard ring. The second has one
	// fewer, which leaves room for a deeper circuit and makes its keys larger.
	mostSpecial = 3

	// A shape keeps its own ring if a standard one has that many times the work, or the keys.
	slowerAtMost, largerAtMost = 1.2, 3
)

// standard returns the best of some candidates in the first standard ring that holds
// any of them, if it costs little more than the shape's own plan and stays within the
// server's limits. Otherwise it returns that plan.
func (s planner) standard(own *Plan, candidates []candidate) *Plan {
	// Most conditions need the degree 2^14. The keys of a smaller ring are small anyway,
	// and the circuits of a larger one differ too much.
	logN := he.AnswerLogN() + 2
	if !own.Revised || own.Big.LogN != logN {
		return own
	}
	c, typical := chain{logN: logN, t: own.Big.T}, s.typical(own.Choice)
	m := noise.Model{Params: c.sketch()}
	c, level, ok := c.bottom(own.CompLogN, typicalIndex*m.Rounding(), s.merging(own.Choice), typical)
	rescaled := math.Sqrt2 * m.Rounding()
	for special := mostSpecial; ok && special > 1; special-- {
		ring, _ := c.filled(c.size(m.Bits(m.Product(rescaled, rescaled))), special).primes()
		var fit []*Plan
		tried := map[*match.Matcher]bool{}
		for _, other := range candidates {
			if tried[other.matcher] || other.Big.LogN != logN {
				continue
			}
			choice := own.Choice
			choice.Big, choice.CompLevel, choice.AnswerBits, choice.DigitBits = ring, level, typical.Bits, other.DigitBits
			tried[other.matcher] = true
			if choice.Validate() != nil {
				break
			}
			p, err := s.finish(choice, other.matcher, (*packing.Layout).Noise)
			if err != nil || own.merges() && !p.merges() { // it is too deep or too noisy for this ring
				continue
			}
			p.addKeys(typical)
			allowed := s.t.Limits.Check(p.Seconds, p.Keys.Peak(p.Held()+p.Bytes)) == nil
			if allowed && p.Seconds < slowerAtMost*own.Seconds && p.Keys.Size() <= largerAtMost*own.Keys.Size() {
				fit = append(fit, p)
			}
		}
		if fit != nil { // one key more than the typical query's would mean a whole new set
			return slices.MinFunc(fit, func(a, b *Plan) int {
				return cmp.Or(cmp.Compare(a.Keys.Size(), b.Keys.Size()), cmp.Compare(a.Seconds, b.Seconds))
			})
		}
	}
	return own
}

// typical returns the layout of the typical query, folded if the choice is.
func (s planner) typical(own Choice) *packing.Layout {
	s.q = &shape.Shape{Columns: []int{0}, MaxRows: typicalBound}
	c, list := s.draft(own.Big.LogN, 1), words.Layout{Words: make([]words.Word, typicalWords)}
	c.CompLogN = own.CompLogN
	if n := c.Big.N(); own.Fold != nil {
		c.Fold = fold.Bounds(typicalBound, n, integer.CeilDiv(s.t.Rows, n))
	}
	c.Baby = s.baby(c, list)
	return s.layout(c, list)
}

// filled returns the chain with that many special primes, and as many more primes of
// this size as security allows.
func (c chain) filled(size, special int) chain {
	best, bottom := c, len(c.q)
	for len(c.q)+special < he.MaxPrimes {
		c.q = append(slices.Clip(c.q), size)
		next := c.withSpecial(special, bottom)
		if next.logQP() > he.MaxLogQP(c.logN) {
			break
		}
		best = next
	}
	return best
}

// addKeys adds those of the typical query to the plan's, and sorts them, so that
// plans which need no others have equal specs.
func (p *Plan) addKeys(typical *packing.Layout) {
	big, top := he.KeyList(p.Keys.Match), len(p.Big.Q)-1
	big.Need(he.KeySpec{Kind: he.Relin, Level: top, Special: len(p.Big.P)})
	for _, element := range circuit.Splitters(p.Big.LogN, min(typicalSplits, p.Big.LogN)) {
		big.Need(he.KeySpec{Kind: he.Galois, Galois: element, Level: top, Special: len(p.Big.P)})
	}
	small := he.KeyList(p.Keys.Comp)
	for _, key := range typical.SmallKeys() {
		small.Need(key)
	}
	unstepped := *typical
	unstepped.Baby = 1
	for round := range packing.Merges(unstepped.Capacity()) {
		small.Need(he.KeySpec{Kind: he.Galois, Galois: unstepped.Merger(round), Level: typical.PackLevel(), Special: 1})
	}
	p.Keys.Match, p.Keys.Comp = big.Sorted(), small.Sorted()
}
