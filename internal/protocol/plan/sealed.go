package plan

import (
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/server/comp"
)

const (
	// logicDepth is the depth left for AND and OR above the deepest comparison.
	logicDepth = 5
	// spareBits leaves a stored table room for a later, more cautious noise model.
	spareBits = 2
	limbBits  = 8
)

// Seal designs the ring of a table about to be encrypted. It must serve every
// later query, so it is made for the deepest comparison and the noisiest answer.
func Seal(t *schema.Schema, shrink keys.Shrink) (*schema.Sealed, error) {
	logN, compLogN := shrink.FinalLogN()+3, shrink.FinalLogN()+1
	c := chain{logN: logN, t: Prime(t.Rows, logN)}
	m := noise.Model{Params: c.sketch()}
	many := slices.Repeat([]int{1 << shrink.FinalLogN()}, 1024)
	c, level, ok := c.bottom(compLogN, shrink, 32*m.Rounding(),
		&comp.Layout{Rows: t.Rows, Sealed: true, Baby: 1, Sums: many},
		&comp.Layout{Rows: t.Rows, Sealed: true, Baby: 2, Sums: many},
		&comp.Layout{Rows: t.Rows, Sealed: true, Baby: 1, Sums: many, Totals: true})
	c.q[0] = c.size(c.q[0] + spareBits)
	keyBits, bottom := 0, len(c.q)
	for _, column := range t.Columns {
		keyBits = max(keyBits, column.KeyBits)
	}
	// Any of these primes may be the first to drop, after a lookup.
	lookup := m.Product(16*c.keySwitch(), m.Fresh()) * math.Sqrt(float64(keyBits+1))
	c.q = append(c.q, slices.Repeat([]int{c.size(m.Bits(lookup))}, 1+bits.Len(uint(keyBits))+logicDepth)...)
	for special := (len(c.q) + 1) / 2; ok && special > 0; special-- {
		if c := c.withSpecial(special, bottom); c.logQP() <= shrink.MaxLogQP(logN) {
			ring, _ := c.primes()
			sealed := &schema.Sealed{Ring: ring, CompLogN: compLogN, CompLevel: level, LimbBits: limbBits}
			return sealed, Rings(sealed).Validate(shrink)
		}
	}
	return nil, errors.New("the table has too many rows to be encrypted\nhint: split it into several tables")
}

// Rings returns the rings of an encrypted table.
func Rings(s *schema.Sealed) keys.Rings {
	return keys.Rings{Big: s.Ring, CompLogN: s.CompLogN, CompLevel: s.CompLevel}
}

// sealed plans a query in the table's own ring.
func (s search) sealed() (*Plan, error) {
	c := Choice{Rings: Rings(s.t.Sealed), DigitBits: 1}
	if err := c.Validate(s.shrink); err != nil {
		return nil, err
	}
	matcher, err := s.compile(c.Big.T, c.Big.LogN, 1)
	if errors.Is(err, circuit.ErrTooLarge) || err == nil && c.CompLevel+2+matcher.Depth() >= len(c.Big.Q) {
		return nil, s.refusal(false)
	} else if err != nil {
		return nil, err
	}
	c.Baby, c.AnswerBits = s.baby(c, cells.NewLayout(s.t, s.q, c.Big.T)), comp.AnswerBits(c.Final(s.shrink))
	p, err := finish(s.t, s.q, c, matcher, s.shrink)
	if errors.Is(err, errNoise) {
		return nil, s.refusal(false)
	}
	return p, err
}
