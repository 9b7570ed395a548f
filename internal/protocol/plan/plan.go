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
	"math/bits"

	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/server/comp"
)

// Choice is what the planner decided. It depends on the schema and shape alone.
type Choice struct {
	keys.Rings
	DigitBits  int `json:"digit_bits"`
	Baby       int `json:"baby"`
	AnswerBits int `json:"answer_bits"`
}

// Plan is a Choice worked out.
type Plan struct {
	Choice
	Schema  *schema.Schema
	Shape   *shape.Shape
	Matcher *match.Matcher
	Program *circuit.Program
	Words   cells.Layout
	Comp    *comp.Layout
	Noise   comp.Noise
	Keys    *keys.Spec
	// Seconds and Bytes estimate the server's work and its memory besides keys.
	Seconds float64
	Bytes   int64
}

const maxBaby = 256

var errNoise = errors.New("its noise would exceed what can be decrypted")

// Build works out the plan of a valid shape, or says why the choice is unfit.
func Build(t *schema.Schema, q *shape.Shape, c Choice, shrink keys.Shrink) (*Plan, error) {
	if err := c.Validate(shrink); err != nil {
		return nil, err
	}
	if c.Big.T <= uint64(max(t.Rows, 1<<16)) {
		return nil, fmt.Errorf("the plaintext prime %d is not above 65536 and the %d rows", c.Big.T, t.Rows)
	}
	if s := t.Sealed; s != nil && (!s.Ring.Equal(c.Big) || s.CompLogN != c.CompLogN || s.CompLevel != c.CompLevel) {
		return nil, errors.New("the ring is not that of the encrypted table")
	}
	f, err := field.New(c.Big.T)
	if err != nil {
		return nil, err
	}
	matcher, err := match.Compile(t, &q.Where, f, c.Big.LogN, c.DigitBits)
	if err != nil {
		return nil, err
	}
	return finish(t, q, c, matcher, shrink)
}

func finish(t *schema.Schema, q *shape.Shape, c Choice, matcher *match.Matcher, shrink keys.Shrink) (*Plan, error) {
	least, most := babyRange(t, q, c.Big.T, shrink)
	if c.Baby < least || c.Baby > most || bits.OnesCount(uint(c.Baby)) != 1 || c.AnswerBits < 1 || c.AnswerBits > 56 {
		return nil, errors.New("the baby steps or the answer's width are out of range")
	}
	p := &Plan{Choice: c, Schema: t, Shape: q, Matcher: matcher, Words: cells.NewLayout(t, q, c.Big.T)}
	p.Comp = layout(t, q, c, p.Words, shrink)
	var err error
	if p.Program, err = matcher.Place(c.Big, p.Comp.Entry()); err != nil {
		return nil, err
	}
	all := p.Program.Noise()
	if p.Noise = p.Comp.Noise(all[len(all)-1]); !(p.Comp.Load(p.Noise.Final) <= 1) {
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
	for i, total := range p.Shape.Totals {
		if !total.Of.IsColumn() {
			p.Bytes += int64(p.Schema.Rows) * int64(p.Words.Fields[i].CellBits/8+9)
			p.Seconds += float64(p.Schema.Rows) * 100e-9 * float64(total.Of.Size())
		}
	}
}

// babyRange bounds the number of classes. A total needs just enough that the
// words of one class cannot add up to the plaintext prime.
func babyRange(t *schema.Schema, q *shape.Shape, prime uint64, shrink keys.Shrink) (least, most int) {
	most = min(maxBaby, 1<<shrink.FinalLogN())
	if !q.Aggregate() {
		return 1, most
	}
	least = 1
	for t.Sealed != nil && uint64((t.Rows+least-1)/least)*(1<<t.Sealed.LimbBits-1) >= prime {
		least *= 2
	}
	return least, min(least, 1<<shrink.FinalLogN())
}

// Bound returns the number of matches that an answer can hold.
func (p *Plan) Bound() int { return min(p.Shape.MaxRows, p.Schema.Rows) }

func layout(t *schema.Schema, q *shape.Shape, c Choice, words cells.Layout, shrink keys.Shrink) *comp.Layout {
	l := &comp.Layout{
		Rows: t.Rows, Big: c.Big, Small: c.Small(), Final: c.Final(shrink), Level: c.CompLevel, Baby: c.Baby,
		Totals: q.Aggregate(), Sealed: t.Sealed != nil, Flooded: t.TwoSided, Bits: c.AnswerBits,
	}
	for _, word := range words.Words {
		unknowns := min(q.MaxRows, t.Rows) + 1 // the count comes first
		if word.Over > 0 {
			unknowns = min(unknowns, word.Holders)
		}
		l.Sums = append(l.Sums, unknowns+comp.Spare)
	}
	return l
}
