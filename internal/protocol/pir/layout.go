package pir

import (
	"errors"
	"math/bits"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
)

// Size is that of an index, as far as fetching is concerned.
type Size struct{ Pages, PageBytes int }

// Bytes returns those of all the pages.
func (s Size) Bytes() int64 { return int64(s.Pages) * int64(s.PageBytes) }

// Grid is an arrangement of the pages in plaintexts.
type Grid struct {
	// Lanes is a power of two. Slot i is in lane i mod Lanes.
	Lanes int `json:"lanes"`
	// Bundle is the number of pages that are fetched as one.
	Bundle int `json:"bundle"`
	// One query ciphertext picks among Baby·Giant bundles of each lane. Both are
	// powers of two.
	Baby  int `json:"baby"`
	Giant int `json:"giant"`
}

// Choice is all that a server learns of a lookup, besides its index.
type Choice struct {
	Grid
	Selectors int `json:"selectors"`
}

// Layout is a Choice on one index.
type Layout struct {
	Size
	Choice
}

// Bounds on a choice, which keep all products within 64 bits.
const (
	maxSelectors   = 64
	maxCiphertexts = 1 << 14
)

// Validate reports whether the keys allow the choice, and its answer will decrypt.
func (l Layout) Validate() error {
	power := func(x, most int) bool { return x >= 1 && x <= most && bits.OnesCount(uint(x)) == 1 }
	switch {
	case l.Pages < 1 || l.Bundle < 1 || l.Bundle > l.Pages || l.Selectors < 1 || l.Selectors > maxSelectors:
		return errors.New("its bundles or selectors are out of range")
	case l.Lanes < 2 || !power(l.Lanes, slotCount()) || !power(l.Giant, l.LaneSlots()) || !power(l.Baby, l.LaneSlots()/l.Giant):
		return errors.New("its steps do not fit its lanes")
	case l.Lanes > 2 && l.stride() < LeastStep(), l.Baby > 1 && l.Giant*l.stride() < LeastStep():
		return errors.New("there is no key for its steps")
	case l.Selectors*(l.Queries()+l.Answers()) > maxCiphertexts:
		return errors.New("it has too many ciphertexts")
	case l.Load() > 1:
		return errors.New("its noise would exceed what can be decrypted")
	}
	return nil
}

// LaneSlots returns the length of a lane.
func (g Grid) LaneSlots() int { return slotCount() / g.Lanes }

// stride is the distance, in columns of the two slot rows, between neighbours in a lane.
func (g Grid) stride() int { return g.Lanes / 2 }

// Rotation returns the automorphism that moves every lane by that many places.
func (g Grid) Rotation(places int) uint64 {
	return slots.Galois(he.AnswerLogN(), places*g.stride(), false)
}

// Bundles returns the number of bundles. The last may be short.
func (l Layout) Bundles() int { return integer.CeilDiv(l.Pages, l.Bundle) }

// Capacity returns the most pages that come back.
func (l Layout) Capacity() int { return min(l.Pages, l.Selectors*l.Lanes*l.Bundle) }

// Depth returns the number of places for bundles in a lane.
func (l Layout) Depth() int { return integer.CeilDiv(l.Bundles(), l.zone()) }

// Queries returns the number of ciphertexts in a selector.
func (l Layout) Queries() int { return integer.CeilDiv(l.Depth(), l.Baby*l.Giant) }

// Babies returns the baby steps of a selector's ciphertext. The last has only as
// many as its bundles need.
func (l Layout) Babies(query int) int {
	left := integer.CeilDiv(l.Depth(), l.Giant) - query*l.Baby
	return min(l.Baby, 1<<bits.Len(uint(left-1)))
}

// Steps returns the baby steps of all ciphertexts of a selector.
func (l Layout) Steps() int { return (l.Queries()-1)*l.Baby + l.Babies(l.Queries()-1) }

// Answers returns the number of ciphertexts that come back for a selector.
func (l Layout) Answers() int {
	return integer.CeilDiv(l.Bundle*(l.PageBytes*8/WordBits), l.LaneSlots())
}

// Outputs returns the number of sums before the giant steps. Output o is giant
// step o mod Giant of answer o/Giant, and has OutputWords words of each bundle.
func (l Layout) Outputs() int { return l.Answers() * l.Giant }

// OutputWords returns how many consecutive words of a bundle each output takes.
func (g Grid) OutputWords() int { return g.LaneSlots() / g.Giant }

// Plaintexts returns the size of the matrix: one for each step and output.
func (l Layout) Plaintexts() int { return l.Steps() * l.Outputs() }

// Spot says where one of an output's words lies, for the bundle at a place of its
// lane: in the plaintext of which baby step, and at which slot of the lane. That is
// where the step has moved one of the selector's ones.
func (g Grid) Spot(babies, place, word int) (step, at int) {
	period := babies * g.Giant
	step, repeat := word&(babies-1), word/babies
	return step, (place-step*g.Giant)&(period-1) + repeat*period
}
