package plan

import (
	"math"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// storage is all that a plan takes from how its table is stored. Nothing else in
// the planner, or in the packages below it, asks whether a table is encrypted.
type storage interface {
	// choose returns the best plan, and check refuses a choice that the table
	// cannot follow.
	choose(s planner) (*Plan, error)
	check(c Choice) error

	features() match.Storage
	widths(prime uint64) words.Widths
	mask() packing.Mask
}

func storageOf(t *schema.Schema) storage {
	if t.Encrypted != nil {
		return encrypted{t.Encrypted}
	}
	return inTheClear{}
}

// Choose returns the cheapest plan for a valid shape.
func Choose(t *schema.Schema, q *shape.Shape) (*Plan, error) {
	s := planner{t, q, storageOf(t)}
	if _, err := s.countWords(Prime(t.Rows, he.MaxLogN)); err != nil {
		return nil, err
	}
	return s.storage.choose(s)
}

// refusal names the part of the condition that is the most to blame for a query
// that is too deep, too large or both.
func (s planner) refusal(problem string, measure func(*match.Matcher) int) error {
	var worst *shape.Condition
	most := -1
	for _, leaf := range s.q.Where.Leaves() {
		size := math.MaxInt
		if m, err := s.compile(leaf, s.draft(he.MaxLogN, 1), nil); err == nil {
			size = measure(m)
		}
		if size > most {
			worst, most = leaf, size
		}
	}
	return fault.New(fault.ErrQuery, "the query is too %s\nhint: use fewer conditions, or simplify its costliest: %s",
		problem, worst.Spell(s.t))
}
