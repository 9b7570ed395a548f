package plan

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/server/comp"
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

type search struct {
	t      *schema.Schema
	q      *shape.Shape
	shrink keys.Shrink
}

// Choose returns the cheapest plan for a valid shape. For each width of digits
// it takes the smallest ring that the circuit's depth allows, and the smallest
// ring for Comp that fits under it.
func Choose(t *schema.Schema, q *shape.Shape, shrink keys.Shrink) (*Plan, error) {
	s := search{t, q, shrink}
	if t.Sealed != nil {
		return s.sealed()
	}
	var candidates []candidate
	tooLarge := false
	for digitBits := 1; digitBits <= match.MaxDigitBits; digitBits++ {
		found, err := s.withDigits(digitBits)
		if err != nil && !errors.Is(err, circuit.ErrTooLarge) {
			return nil, err
		}
		candidates, tooLarge = append(candidates, found...), tooLarge || err != nil
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.price, b.price) })
	for _, c := range candidates {
		var ok bool
		if c.Big, ok = c.chain.primes(); !ok || c.Validate(shrink) != nil || math.IsInf(c.price, 1) {
			continue
		}
		if p, err := finish(t, q, c.Choice, c.matcher, shrink); !errors.Is(err, errNoise) {
			return p, err
		}
	}
	return nil, s.refusal(tooLarge || len(candidates) > 0)
}

// Prime returns the plaintext prime for a table in a ring: the least above its
// rows, so that positions differ and counts do not wrap.
func Prime(rows, logN int) uint64 { return he.PrimeAbove(uint64(max(rows, 1<<16)), logN) }

func (s search) compile(t uint64, logN, digitBits int) (*match.Matcher, error) {
	f, err := field.New(t)
	if err != nil {
		return nil, err
	}
	return match.Compile(s.t, &s.q.Where, f, logN, digitBits)
}

func (s search) withDigits(digitBits int) ([]candidate, error) {
	var tooLarge error
	for logN := s.shrink.FinalLogN() + 1; s.shrink.MaxLogQP(logN) > 0; logN++ {
		c := chain{logN: logN, t: Prime(s.t.Rows, logN)}
		matcher, err := s.compile(c.t, logN, digitBits)
		if errors.Is(err, circuit.ErrTooLarge) {
			tooLarge = err // a larger ring has more lanes
			continue
		} else if err != nil {
			return nil, err
		}
		for compLogN := s.shrink.FinalLogN() + 1; compLogN <= logN; compLogN++ {
			if found := s.inRings(c, compLogN, digitBits, matcher); found != nil {
				return found, nil
			}
		}
	}
	return nil, tooLarge
}

// inRings returns a candidate for each number of special primes that fits.
func (s search) inRings(c chain, compLogN, digitBits int, matcher *match.Matcher) (found []candidate) {
	upper, x := matcher.PrimeBits(noise.Model{Params: c.sketch()}, c.keySwitch())
	choice := Choice{Rings: keys.Rings{CompLogN: compLogN, CompLevel: 1}, DigitBits: digitBits}
	choice.Big = chain{c.logN, c.t, []int{40, 40, 40}, []int{40}}.sketch()
	words := cells.NewLayout(s.t, s.q, c.t)
	choice.Baby = s.baby(choice, words)
	l := layout(s.t, s.q, choice, words, s.shrink)
	c, level, ok := c.bottom(compLogN, s.shrink, x, l)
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
		if c.logQP() > s.shrink.MaxLogQP(c.logN) || small.logQP() > s.shrink.MaxLogQP(compLogN) {
			continue
		}
		choice.Big = c.sketch()
		p := &Plan{Choice: choice, Schema: s.t, Shape: s.q, Words: words, Comp: layout(s.t, s.q, choice, words, s.shrink)}
		p.Program = matcher.Sketch(choice.Big, bottom-1)
		p.estimate()
		found = append(found, candidate{choice, c, matcher, p.price()})
	}
	return found
}

func (p *Plan) price() float64 {
	seconds, bytes := p.Keys.Cost()
	if bytes += p.Bytes; bytes > maxBytes {
		return math.Inf(1)
	}
	return p.Seconds + keyWeight*seconds + byteSeconds*float64(bytes)
}

// baby balances the steps paid for each block against the outputs of each word.
func (s search) baby(c Choice, words cells.Layout) int {
	least, most := babyRange(s.t, s.q, c.Big.T, s.shrink)
	return cheapestBaby(layout(s.t, s.q, c, words, s.shrink), least, most)
}

// cheapestBaby sets and returns the layout's best number of classes in a range.
func cheapestBaby(l *comp.Layout, least, most int) int {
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

// refusal names the part of the condition that is the most to blame.
func (s search) refusal(large bool) error {
	problem, measure := "deep for the largest ring", func(m *match.Matcher) int { return m.Depth() }
	if large {
		problem, measure = "large", func(m *match.Matcher) int { return m.Entries() * len(m.Features) }
	}
	if s.t.Sealed != nil {
		problem = "deep or large for the ring of the encrypted table"
	}
	var worst *shape.Condition
	most := -1
	for _, leaf := range s.q.Where.Leaves() {
		size := math.MaxInt
		alone := search{s.t, &shape.Shape{Where: *leaf}, s.shrink}
		if m, err := alone.compile(Prime(s.t.Rows, he.MaxLogN), he.MaxLogN, 1); err == nil {
			size = measure(m)
		}
		if size > most {
			worst, most = leaf, size
		}
	}
	return fault.New(fault.ErrQuery, "the query is too %s\nhint: use fewer conditions, or simplify its costliest: %s",
		problem, worst.Spell(s.t))
}
