// Package plan chooses a query's parameters, and derives from them all that the
// two parties must agree on.
//
// The client searches, with Choose, and sends its Choice. Both parties then call
// Build, which checks security and noise for itself and decides nothing by cost,
// so that versions with different cost models still understand each other.
package plan

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/fold"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// Choice is what the planner decided. It depends on the schema and shape alone.
type Choice struct {
	keys.Rings
	DigitBits  int `json:"digit_bits"`
	Baby       int `json:"baby"`
	AnswerBits int `json:"answer_bits"`
	// Echoed asks for the checks of packing.Layout.Echoed.
	Echoed bool `json:"echoed,omitempty"`
	// Revised asks for the circuits of match.Options.Revised.
	Revised bool `json:"revised,omitempty"`
	// Fold is that of packing.Layout.
	Fold []int `json:"fold,omitempty"`
}

// Plan is a Choice worked out.
type Plan struct {
	Choice
	Schema  *schema.Schema
	Shape   *shape.Shape
	Matcher *match.Matcher
	Program *circuit.Program
	Words   words.Layout
	Comp    *packing.Layout
	Noise   packing.Noise
	Keys    *keys.Spec
	// Seconds and Bytes estimate the server's work, and its memory while it works
	// besides the keys and Held.
	Seconds float64
	Bytes   int64
}

const (
	// maxBaby bounds the classes. Each baby step is a key to make and to hold.
	maxBaby = 256
	// maxAnswerBits is the widest number that a frame takes.
	maxAnswerBits = 56
	// maxWords is far above any row that is of use, and bounds the time to plan.
	maxWords = 1 << 21
	// What a finished plan keeps for each node of its circuit, and for each word.
	nodeBytes, wordBytes = 512, 256
)

var (
	errNoise = errors.New("its noise would exceed what can be decrypted")
	errWide  = fault.New(fault.ErrQuery, "the query is too large for the widths of its columns\nhint: leave out the widest column")
)

// planner plans one valid shape on one table.
type planner struct {
	t       *schema.Schema
	q       *shape.Shape
	storage storage
}

// Build works out the plan of a valid shape, or says why the choice is unfit. It
// claims the memory for that as it goes.
func Build(t *schema.Schema, q *shape.Shape, c Choice, claim circuit.Claim) (*Plan, error) {
	s := planner{t, q, storageOf(t)}
	if c.CompLogN == he.AnswerLogN() {
		return nil, errors.New("the ring of Comp does not fit above that of the answer")
	}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if c.Big.T <= leastPrime(t.Rows) {
		return nil, fmt.Errorf("the plaintext prime %d is not above 65536 and the %d rows", c.Big.T, t.Rows)
	}
	if err := s.storage.check(c); err != nil {
		return nil, err
	}
	count, err := s.countWords(c.Big.T)
	if err != nil {
		return nil, err
	}
	var besideWords circuit.Claim
	if claim != nil {
		besideWords = func(bytes int64) error { return claim(bytes + count*wordBytes) }
	}
	matcher, err := s.compile(&q.Where, c, besideWords)
	if err != nil {
		return nil, err
	}
	return s.finish(c, matcher, (*packing.Layout).Fit)
}

// leastPrime returns what the plaintext prime must be above: the rows, so that
// positions differ and counts do not wrap, and 2^16, so that the spare sums let
// garbage pass with probability under 2^-48.
func leastPrime(rows int) uint64 { return uint64(max(rows, 1<<16)) }

// Prime returns the plaintext prime for a table in a ring.
func Prime(rows, logN int) uint64 { return he.PrimeAbove(leastPrime(rows), logN) }

func (s planner) countWords(prime uint64) (int64, error) {
	count := words.Count(s.t, s.q, s.storage.widths(prime))
	if s.summed() {
		count *= int64(max(1, s.t.Bins.Bands))
	}
	if count > maxWords {
		return 0, errWide
	}
	return count, nil
}

func (s planner) words(prime uint64) words.Layout {
	return words.NewLayout(s.t, s.q, s.storage.widths(prime))
}

func (s planner) compile(where *shape.Condition, c Choice, claim circuit.Claim) (*match.Matcher, error) {
	f, err := field.New(c.Big.T)
	if err != nil {
		return nil, err
	}
	return match.Compile(s.t, where, match.Options{
		Storage: s.storage.features(), Field: f, LogN: c.Big.LogN, DigitBits: c.DigitBits, Claim: claim,
		Revised: c.Revised, Sortable: s.movable(),
	})
}

// movable reports whether the server may put the rows in another order. The time that this
// saves, and the sums of a fold, would tell a client more than two-sided privacy allows.
func (s planner) movable() bool {
	return s.storage == inTheClear{} && !s.t.TwoSided && s.t.Bins == schema.Bins{}
}

// foldable reports whether an answer may be folded.
func (s planner) foldable(m *match.Matcher) bool {
	return s.movable() && !s.q.Aggregate() && m.Sorted == nil
}

func (s planner) checkFold(c Choice, m *match.Matcher) error {
	most := min(s.q.MaxRows, s.t.Rows)
	if c.Fold != nil && (len(c.Fold) == 0 || len(c.Fold) > fold.MaxLevels || slices.Min(c.Fold) < 1 || slices.Max(c.Fold) > most ||
		!s.foldable(m) || c.CompLogN != c.Big.LogN || s.t.Rows <= c.Big.N()) {
		return errors.New("the fold does not fit the query")
	}
	return nil
}

func (s planner) finish(c Choice, matcher *match.Matcher, noise func(*packing.Layout, float64) packing.Noise) (*Plan, error) {
	least, most := s.babyRange(c.Big.T)
	if c.Baby < least || c.Baby > most || bits.OnesCount(uint(c.Baby)) != 1 || c.AnswerBits < 1 || c.AnswerBits > maxAnswerBits {
		return nil, errors.New("the baby steps or the answer's width are out of range")
	}
	if err := s.checkFold(c, matcher); err != nil {
		return nil, err
	}
	p := &Plan{Choice: c, Schema: s.t, Shape: s.q, Matcher: matcher, Words: s.words(c.Big.T)}
	p.Comp = s.layout(c, p.Words)
	var err error
	if p.Program, err = matcher.Place(c.Big, p.Comp.Entry()); err != nil {
		return nil, err
	}
	all := p.Program.Noise()
	p.Noise = noise(p.Comp, all[len(all)-1])
	if load := p.Comp.Load(p.Noise.Final); load > 1 || math.IsNaN(load) {
		return nil, errNoise
	}
	p.estimate()
	return p, nil
}

func (p *Plan) estimate() {
	big := p.Program.Keys()
	p.Comp.BigKeys(&big)
	p.Keys = &keys.Spec{Engine: p.Schema.Engine, Rings: p.Rings, Match: big, Comp: p.Comp.SmallKeys()}
	schedule := p.Program.Schedule(p.Comp.Blocks())
	seconds, bytes := p.Comp.Cost()
	p.Seconds, p.Bytes = schedule.Seconds+seconds, schedule.Bytes+bytes
	if p.Matcher.Sorted != nil {
		p.Bytes += p.sortedBytes()
	}
	for i, total := range p.Shape.Totals {
		if !total.Of.IsColumn() {
			// A formula's result is kept for each row, in whole limbs and with a
			// flag for NULL, and each of its operations is one on big integers.
			const spareBytes, operationSeconds = 9, 100e-9
			p.Bytes += int64(p.Schema.Rows) * int64(p.Words.Fields[i].CellBits/8+spareBytes)
			p.Seconds += float64(p.Schema.Rows) * operationSeconds * float64(total.Of.Size())
		}
	}
}

// Held returns the memory of the plan itself, with its query's ciphertexts and
// one more on its way in.
func (p *Plan) Held() int64 {
	ciphertexts := int64(p.Program.Queries()+1) * 2 * cost.Model{Params: p.Big}.Bytes(p.Program.Top())
	return ciphertexts + nodeBytes*int64(p.Program.Len()) + wordBytes*int64(len(p.Words.Words))
}

// Bound returns the number of matches that an answer can hold.
func (p *Plan) Bound() int { return min(p.Shape.MaxRows, p.Schema.Rows) }

// QueryPrimes returns the primes of the query's ciphertexts.
func (p *Plan) QueryPrimes() []uint64 { return p.Big.Q[:p.Program.Top()+1] }

// summed reports whether the answer holds plain sums, and not power sums.
func (s planner) summed() bool { return s.q.Aggregate() && s.t.Bins.Labels == 0 }

// babyRange bounds the number of classes. A total needs just enough that the
// words of one class cannot add up to the plaintext prime.
func (s planner) babyRange(prime uint64) (least, most int) {
	answerSlots := 1 << he.AnswerLogN()
	if !s.summed() {
		return 1, min(maxBaby, answerSlots)
	}
	if classes := s.t.Bins.Classes; classes > 0 { // bits in a bin add up to less than the rows
		return classes, min(classes, answerSlots)
	}
	least, largest := 1, uint64(1)<<s.storage.widths(prime).Summand-1
	for uint64(integer.CeilDiv(s.t.Rows, least))*largest >= prime {
		least *= 2
	}
	return least, min(least, answerSlots)
}

// echoed reports whether more rows may match than an answer holds, on a server that
// can show their count to be right.
func (s planner) echoed() bool { return s.t.Revised && !s.q.Aggregate() && s.q.MaxRows < s.t.Rows }

func (s planner) layout(c Choice, list words.Layout) *packing.Layout {
	l := &packing.Layout{
		Rows: s.t.Rows, Big: c.Big, Small: c.Small(), Final: c.Final(), Level: c.CompLevel, Baby: c.Baby,
		Mask: s.storage.mask(), Summary: packing.PowerSums{}, Flooded: s.t.TwoSided, Bits: c.AnswerBits,
	}
	if s.summed() {
		l.Summary = packing.Totals{}
	}
	if c.Fold != nil {
		l.Fold, l.Mask, l.Summary = c.Fold, packing.FoldedMask{}, packing.Folded{}
	}
	if labels := s.t.Bins.Labels; labels > 0 { // their positions are known
		l.Sums, l.Grouped = slices.Repeat([]int{labels + packing.Spare}, len(list.Words)), true
		return l
	}
	l.Echoed = c.Echoed && !s.q.Aggregate()
	for _, word := range list.Words {
		sums := field.SumsFor(min(s.q.MaxRows, s.t.Rows), packing.Spare)
		if word.Over > 0 && word.Holders < sums-packing.Spare { // it has one unknown for each cell that reaches it
			sums = word.Holders + packing.Spare
		} else if l.Echoed {
			sums += packing.Spare
		}
		l.Sums = append(l.Sums, sums)
	}
	if s.summed() { // each band has words of its own
		l.Sums = slices.Repeat(l.Sums, max(1, s.t.Bins.Bands))
	}
	return l
}
