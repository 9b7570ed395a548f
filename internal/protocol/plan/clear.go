package plan

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/fold"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

const (
	// keyWeight is how much of the time to make keys counts against a plan,
	// since keys are made once for many queries.
	keyWeight = 0.3
	// byteSeconds is what a byte of memory counts against it.
	byteSeconds = 0.1e-9
	// maxBytes bounds a plan's memory, keys included.
	maxBytes = 12 << 30
)

// candidate is a design with the sizes of its primes, and its price.
type candidate struct {
	Choice
	chain   chain
	matcher *match.Matcher
	price   float64
}

// inTheClear is the storage of a table that the server can read. Any ring serves
// it, so the planner searches.
type inTheClear struct{}

func (inTheClear) check(Choice) error               { return nil }
func (inTheClear) features() match.Storage          { return match.Clear{} }
func (inTheClear) widths(prime uint64) words.Widths { return words.Computed(prime) }
func (inTheClear) mask() packing.Mask               { return packing.ClearMask{} }

// choose takes, for each width of digits, the smallest ring that the circuit's
// depth allows, and the smallest ring for TraceComp that fits under it. These are
// priced with made-up primes, and the cheapest that holds with real ones wins.
func (inTheClear) choose(s planner) (*Plan, error) {
	var candidates []candidate
	tooLarge := false
	for digitBits := 1; digitBits <= s.storage.features().MaxDigitBits(); digitBits++ {
		found, err := s.withDigits(digitBits)
		if err != nil && !errors.Is(err, circuit.ErrTooLarge) {
			return nil, err
		}
		candidates, tooLarge = append(candidates, found...), tooLarge || err != nil
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.price, b.price) })
	for _, c := range candidates {
		var found bool
		c.Big, found = c.chain.primes()
		if !found || c.Validate() != nil || math.IsInf(c.price, 1) {
			continue
		}
		p, err := s.finish(c.Choice, c.matcher, (*packing.Layout).Noise)
		if err == nil {
			return s.forShards(s.standard(p, candidates)), nil
		} else if !errors.Is(err, errNoise) {
			return nil, err
		}
	}
	if tooLarge || len(candidates) > 0 {
		return nil, s.refusal("large", func(m *match.Matcher) int { return m.Entries() * len(m.Features) })
	}
	return nil, s.refusal("deep for the largest ring", (*match.Matcher).Depth)
}

// draft returns a choice whose primes are yet to be found.
func (s planner) draft(logN, digitBits int) Choice {
	c := chain{logN: logN, t: Prime(s.t.Rows, logN)}
	rings := keys.Rings{Big: c.typical(4).sketch(), CompLogN: logN, CompLevel: 1} // the baby steps hardly depend on the primes
	return Choice{Rings: rings, DigitBits: digitBits, Echoed: s.echoed(), Revised: s.t.Revised}
}

// leastFolded is the fewest blocks for which a fold is priced.
const leastFolded = 4

func (s planner) withDigits(digitBits int) ([]candidate, error) {
	var tooLarge error
	for logN := he.AnswerLogN() + 1; he.MaxLogQP(logN) > 0; logN++ {
		choice := s.draft(logN, digitBits)
		matcher, err := s.compile(&s.q.Where, choice, nil)
		if errors.Is(err, circuit.ErrTooLarge) {
			tooLarge = err // a larger ring has more lanes
			continue
		} else if err != nil {
			return nil, err
		}
		var found []candidate
		for compLogN := he.AnswerLogN() + 1; found == nil && compLogN <= logN; compLogN++ {
			choice.CompLogN = compLogN
			found = s.inRings(choice, matcher)
		}
		if n := 1 << logN; found != nil && choice.Revised && !s.q.Aggregate() && s.t.Rows >= leastFolded*n {
			choice.CompLogN, choice.Fold = logN, fold.Bounds(min(s.q.MaxRows, s.t.Rows), n, integer.CeilDiv(s.t.Rows, n))
			if s.checkFold(choice, matcher) == nil {
				found = append(found, s.inRings(choice, matcher)...)
			}
		}
		if found != nil {
			return found, nil
		}
	}
	return nil, tooLarge
}

// inRings returns a candidate for each number of special primes that fits.
func (s planner) inRings(choice Choice, matcher *match.Matcher) (found []candidate) {
	c, compLogN := chain{logN: choice.Big.LogN, t: choice.Big.T}, choice.CompLogN
	upper, x := matcher.PrimeBits(noise.Model{Params: c.sketch()}, c.keySwitch())
	list := s.words(c.t)
	choice.Baby = s.baby(choice, list)
	l := s.layout(choice, list)
	c, level, ok := c.bottom(compLogN, x, s.merging(choice), l)
	if !ok {
		return nil
	}
	choice.CompLevel, choice.AnswerBits = level, l.Bits
	bottom := len(c.q)
	for _, size := range upper {
		c.q = append(c.q, c.size(size))
	}
	for special := 1; special <= (len(c.q)+1)/2 && len(c.q)+special <= he.MaxPrimes; special++ {
		c := c.withSpecial(special, bottom)
		small := chain{q: c.q[:bottom], p: c.p[:1]}
		if c.logQP() > he.MaxLogQP(c.logN) || small.logQP() > he.MaxLogQP(compLogN) {
			continue
		}
		choice.Big = c.sketch()
		p := &Plan{Choice: choice, Schema: s.t, Shape: s.q, Matcher: matcher, Words: list, Comp: s.layout(choice, list)}
		p.Program = matcher.Sketch(choice.Big, bottom-1)
		p.estimate()
		found = append(found, candidate{choice, c, matcher, p.price()})
	}
	return found
}

func (p *Plan) price() float64 {
	seconds, bytes := p.Keys.Cost()
	bytes += p.Bytes
	if bytes > maxBytes {
		return math.Inf(1)
	}
	return p.Seconds + keyWeight*seconds + byteSeconds*float64(bytes)
}

// baby balances the steps paid for each block against the outputs of each word.
func (s planner) baby(c Choice, list words.Layout) int {
	least, most := s.babyRange(c.Big.T)
	return cheapestBaby(s.layout(c, list), least, most)
}

// cheapestBaby sets and returns the layout's best number of classes in a range.
func cheapestBaby(l *packing.Layout, least, most int) int {
	best, seconds := least, math.Inf(1)
	for l.Baby = least; l.Baby <= most; l.Baby *= 2 {
		work, _ := l.Cost()
		making, _ := (&keys.Spec{Rings: keys.Rings{Big: l.Small, CompLogN: l.Small.LogN}, Match: l.SmallKeys()}).Cost()
		if price := work + keyWeight*making; price < seconds {
			best, seconds = l.Baby, price
		}
	}
	l.Baby = best
	return best
}
