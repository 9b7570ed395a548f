// Package comp is Mask and Comp as queries run them: for many words at once,
// with the power sums packed into the coefficients of a small answer.
//
// Slot i of a block holds row i, in the order of package slots. With B baby
// steps, slot i belongs to class i mod B. Multiplying the B rotations of a word
// by one group of B diagonals leaves B power sums, one spread over each class.
// Summing a class is a trace, and the trace of a polynomial is its every
// (n/B)-th coefficient. So there are no giant steps and no rotate-and-sum: each
// group is one output, and outputs merge for one key switch each.
package comp

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

// Spare is the number of sums beyond those that decoding needs. Garbage passes
// them all with probability T^-3, under 2^-48.
const Spare = 3

// Layout is all that both parties must agree on for Mask and Comp.
type Layout struct {
	Rows int
	// Big is the ring of Match, Small that of Comp, which may be the same, and
	// Final that of the answer.
	Big, Small, Final he.Params
	// Level is that of Comp's matrix product.
	Level int
	// Baby is the number of classes, a power of two.
	Baby int
	// Sums has, for each word, how many power sums to return, from power 0 up.
	Sums []int
	// Totals asks instead for each word's sum in each class, with no rotations.
	Totals bool
	// Paired says that each ciphertext holds [v; d]: one vector in each slot row.
	Paired bool
	// Sealed says that the words are ciphertexts.
	Sealed bool
	// Flooded asks for circuit privacy. All words then have equally many Sums.
	Flooded bool
	// Bits is the width of the answer's c1.
	Bits int
}

// Switches reports whether Comp runs in a smaller ring than Match.
func (l *Layout) Switches() bool { return l.Small.LogN < l.Big.LogN }

// Entry returns the level at which the index vector arrives. Mask uses a prime
// if it is of ciphertexts, and a ring switch uses one.
func (l *Layout) Entry() int { return l.Level + flag(l.Sealed) + flag(l.Switches()) }

// packLevel is 0 unless flooding needs the room.
func (l *Layout) packLevel() int { return l.Level * flag(l.Flooded) }

// halves reports whether outputs are halved first, to undo the doubling of the
// merges. That keeps their noise, and matters where no rescale has reduced it.
func (l *Layout) halves() bool { return l.Level == 0 }

func flag(b bool) int {
	if b {
		return 1
	}
	return 0
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// Blocks returns the number of big ciphertexts that the rows take.
func (l *Layout) Blocks() int { return max(1, ceilDiv(l.Rows, l.Big.N()>>flag(l.Paired))) }

// parts returns the number of small ciphertexts that they take.
func (l *Layout) parts() int { return max(1, ceilDiv(l.Rows, l.Small.N()>>flag(l.Paired))) }

// ratio returns the number of parts in a full block.
func (l *Layout) ratio() int { return l.Big.N() / l.Small.N() }

// steps returns the number of rotations, and of sums in a group.
func (l *Layout) steps() int { return l.Baby >> flag(l.Paired) }

// galois returns the baby steps. Unless Paired, they swap the slot rows too.
func (l *Layout) galois() []uint64 {
	elements := make([]uint64, l.steps())
	for k := range elements {
		move := k << flag(l.Paired)
		elements[k] = slots.Galois(l.Small.LogN, move/2, move%2 == 1)
	}
	return elements
}

// groups returns the number of outputs of a word.
func (l *Layout) groups(word int) int {
	if l.Totals {
		return 1
	}
	return ceilDiv(l.Sums[word], l.steps())
}

// order returns the words as their outputs follow one another: those with the
// most groups first, and otherwise by number.
func (l *Layout) order() []int {
	words := make([]int, len(l.Sums))
	for i := range words {
		words[i] = i
	}
	slices.SortStableFunc(words, func(a, b int) int { return cmp.Compare(l.groups(b), l.groups(a)) })
	return words
}

// outputs counts those of all the words. Totals end in Spare check words.
func (l *Layout) outputs() int {
	n := Spare * flag(l.Totals)
	for word := range l.Sums {
		n += l.groups(word)
	}
	return n
}

// capacity returns the number of outputs in a full packet.
func (l *Layout) capacity() int { return l.Final.N() / l.Baby }

// merges returns the rounds that it takes to merge that many outputs.
func merges(outputs int) int { return bits.Len(uint(outputs - 1)) }

func (l *Layout) maxMerges() int { return merges(min(l.outputs(), l.capacity())) }

// Packets returns the number of coefficients of c0 in each packet of the answer.
func (l *Layout) Packets() (sizes []int) {
	for left := l.outputs(); left > 0; left -= l.capacity() {
		sizes = append(sizes, min(left, l.capacity())*l.Baby)
	}
	return sizes
}

// C0Bits returns the width of the answer's c0. Rounding to it takes a quarter of
// the noise that the client accepts.
func (l *Layout) C0Bits() int { return bits.Len64(l.Small.T) + 3 }

// BigKeys adds the keys that Mask needs in the ring of Match.
func (l *Layout) BigKeys(keys *he.KeyList) {
	if l.Sealed {
		keys.Need(he.KeySpec{Kind: he.Relin, Level: l.Entry(), Special: len(l.Big.P)})
	}
	if l.Switches() {
		keys.Need(he.KeySpec{Kind: he.Switch, LogN: l.Small.LogN, Level: l.Level + 1, Special: 1})
	}
}

// SmallKeys returns the keys that Comp needs.
func (l *Layout) SmallKeys() he.KeyList {
	keys := he.KeyList{{Kind: he.Switch, LogN: l.Final.LogN, Special: 1}}
	if !l.Totals {
		for _, element := range l.galois()[1:] {
			keys.Need(he.KeySpec{Kind: he.Galois, Galois: element, Level: l.Level, Special: 1})
		}
	}
	for round := range l.maxMerges() {
		keys.Need(he.KeySpec{Kind: he.Galois, Galois: l.merger(round), Level: l.packLevel(), Special: 1})
	}
	if l.Flooded {
		keys.Need(he.KeySpec{Kind: he.Public, Level: l.Level})
	}
	return keys
}

func (l *Layout) field() field.Field {
	f, _ := field.New(l.Small.T) // T has been validated with its ring
	return f
}
