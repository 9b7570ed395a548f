package plan

import (
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/circuit"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// encrypted is the storage of a table whose ring was fixed when it was written.
type encrypted struct{ *schema.Encryption }

// Rings returns the rings of an encrypted table.
func Rings(e *schema.Encryption) keys.Rings {
	return keys.Rings{Big: e.Ring, CompLogN: e.CompLogN, CompLevel: e.CompLevel}
}

func (encrypted) features() match.Storage            { return match.Encrypted{} }
func (e encrypted) widths(prime uint64) words.Widths { return words.Stored(prime, e.LimbBits) }
func (encrypted) mask() packing.Mask                 { return packing.EncryptedMask{} }

func (e encrypted) check(c Choice) error {
	if !e.Ring.Equal(c.Big) || e.CompLogN != c.CompLogN || e.CompLevel != c.CompLevel {
		return errors.New("the ring is not that of the encrypted table")
	}
	return nil
}

// choose has only the baby steps left to choose.
func (e encrypted) choose(s planner) (*Plan, error) {
	c := Choice{Rings: Rings(e.Encryption), DigitBits: 1, Echoed: s.echoed()}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	c.Baby, c.AnswerBits = s.baby(c, s.words(c.Big.T)), packing.AnswerBits(c.Final())
	var p *Plan
	matcher, err := s.compile(&s.q.Where, c, nil)
	if err == nil {
		p, err = s.finish(c, matcher, (*packing.Layout).Noise)
	}
	if errors.Is(err, circuit.ErrTooLarge) || errors.Is(err, circuit.ErrTooDeep) || errors.Is(err, errNoise) {
		return nil, s.refusal("deep or large for the ring of the encrypted table", (*match.Matcher).Depth)
	}
	return p, err
}

const (
	// logicDepth is the depth left for AND and OR above the deepest comparison.
	logicDepth = 5
	// spareBits leaves a stored table room for a later, more cautious noise model.
	spareBits = 2
	// limbBits makes a sum of 256 limbs fit the least plaintext prime, so that a
	// total needs no more than 256 classes.
	limbBits = 8
	// worstIndex is the noise of an index vector, in rounding errors, that Mask is
	// made for: the sum of 256 tests of a list, with a bit to spare.
	worstIndex = 32
	// worstEntry is the noise of an expanded entry, in key switches.
	worstEntry = 16
	// worstWords is the number of words in the widest answer that is planned for.
	worstWords = 1024
)

// Encryption designs the ring of a table about to be encrypted. It must serve every
// later query, so it is made for the deepest comparison and the noisiest answer.
func Encryption(t *schema.Schema) (*schema.Encryption, error) {
	logN, compLogN := he.AnswerLogN()+3, he.AnswerLogN()+1
	c := chain{logN: logN, t: Prime(t.Rows, logN)}
	m := noise.Model{Params: c.sketch()}
	answer := func(baby int, summary packing.Summary) *packing.Layout {
		sums := slices.Repeat([]int{1 << he.AnswerLogN()}, worstWords)
		return &packing.Layout{Rows: t.Rows, Baby: baby, Sums: sums, Mask: packing.EncryptedMask{}, Summary: summary}
	}
	c, level, ok := c.bottom(compLogN, worstIndex*m.Rounding(), 1,
		answer(1, packing.PowerSums{}), answer(2, packing.PowerSums{}), answer(1, packing.Totals{}))
	c.q[0] = c.size(c.q[0] + spareBits)
	keyBits, bottom := 0, len(c.q)
	for _, column := range t.Columns {
		keyBits = max(keyBits, column.KeyBits)
	}
	// Any of these primes may be the first to drop, after a lookup.
	lookup := m.Product(worstEntry*c.keySwitch(), m.Fresh()) * math.Sqrt(float64(keyBits+1))
	c.q = append(c.q, slices.Repeat([]int{c.size(m.Bits(lookup))}, 1+bits.Len(uint(keyBits))+logicDepth)...)
	for special := (len(c.q) + 1) / 2; ok && special > 0; special-- {
		if c := c.withSpecial(special, bottom); c.logQP() <= he.MaxLogQP(logN) {
			ring, _ := c.primes()
			e := &schema.Encryption{Ring: ring, CompLogN: compLogN, CompLevel: level, LimbBits: limbBits}
			return e, Rings(e).Validate()
		}
	}
	return nil, errors.New("the table has too many rows to be encrypted\nhint: split it into several tables")
}
