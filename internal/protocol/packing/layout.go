// Package packing is what both parties must agree on for Mask and TraceComp:
// which sums are computed, at what noise and cost, and where in an answer they lie.
//
// The table's rows fill the slots of blocks, the ciphertexts of Match's ring. In
// the smaller ring of TraceComp a block becomes several parts. With B baby steps,
// slot i of a part belongs to class i mod B. An output is a ciphertext in which
// the slots of each class add up to one of the wanted sums, and the outputs are
// merged into packets, which are sent. Package tracecomp says how and why.
package packing

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/field"
)

// Spare is the number of sums beyond those that decoding needs. Garbage passes
// them all with probability T^-3, under 2^-48.
const Spare = 3

// Layout describes one answer.
type Layout struct {
	Rows int
	// Big is the ring of Match, Small that of TraceComp, which may be the same,
	// and Final that of the answer.
	Big, Small, Final he.Params
	// Level is that of the matrix product.
	Level int
	// Baby is the number of classes, a power of two.
	Baby int
	// Sums has, for each word, how many power sums to return, from power 0 up.
	Sums []int
	// Echoed says that the last Spare of word 0's Sums, and those of the same numbers
	// in other words, are multiples of sum 0. They check a count beyond the bound,
	// which no power sum does.
	Echoed bool
	// Fold, if not nil, has the bounds of package fold, and goes with Folded.
	Fold []int
	// Grouped says that rows share their positions in power sums.
	Grouped bool

	Mask    Mask
	Summary Summary
	// Flooded asks for circuit privacy. All words then have equally many Sums.
	Flooded bool
	// Bits is the width of the answer's c1.
	Bits int
}

// Switches reports whether TraceComp runs in a smaller ring than Match.
func (l *Layout) Switches() bool { return l.Small.LogN < l.Big.LogN }

// Entry returns the level at which the index vector arrives. A ring switch uses
// up a prime, and so may Mask.
func (l *Layout) Entry() int {
	if l.Switches() {
		return l.Level + 1 + l.Mask.Primes()
	}
	return l.Level + l.Mask.Primes()
}

// PackLevel returns the level at which outputs are merged. The last prime is the
// cheapest, but has no room for a flood.
func (l *Layout) PackLevel() int {
	if l.Flooded {
		return l.Level
	}
	return 0
}

// Halves reports whether outputs are halved first, to undo the doubling of the
// merges. That keeps their noise, and matters where no rescale has reduced it.
func (l *Layout) Halves() bool { return l.Level == 0 }

// Blocks returns the number of big ciphertexts that the rows take.
func (l *Layout) Blocks() int { return max(1, integer.CeilDiv(l.Rows*l.Mask.Vectors(), l.Big.N())) }

// Parts returns the number of small ciphertexts that they take.
func (l *Layout) Parts() int { return max(1, integer.CeilDiv(l.Rows*l.Mask.Vectors(), l.Small.N())) }

// Ratio returns the number of parts in a full block.
func (l *Layout) Ratio() int { return l.Big.N() / l.Small.N() }

// Steps returns the number of rotations of a vector, and of its sums in an output.
func (l *Layout) Steps() int { return l.Baby / l.Mask.Vectors() }

// Galois returns the automorphisms of the baby steps. Step k moves a vector by k
// rows. Neighbouring slots lie in different slot rows, so an odd move swaps those.
func (l *Layout) Galois() []uint64 {
	elements := make([]uint64, l.Steps())
	for k := range elements {
		move := k * l.Mask.Vectors()
		elements[k] = slots.Galois(l.Small.LogN, move/2, move%2 == 1)
	}
	return elements
}

// Groups returns the number of outputs of a word.
func (l *Layout) Groups(word int) int { return l.Summary.groups(l, word) }

// Order returns the words as their outputs follow one another: those with the
// most groups first, and otherwise by number.
func (l *Layout) Order() []int {
	words := make([]int, len(l.Sums))
	for i := range words {
		words[i] = i
	}
	slices.SortStableFunc(words, func(a, b int) int { return cmp.Compare(l.Groups(b), l.Groups(a)) })
	return words
}

// outputs counts those of all the words, and of the checks that follow them.
func (l *Layout) outputs() int {
	n := l.Summary.checks()
	for word := range l.Sums {
		n += l.Groups(word)
	}
	return n
}

// Capacity returns the number of outputs in a full packet.
func (l *Layout) Capacity() int { return l.Final.N() / l.Baby }

// Merges returns the rounds that it takes to merge that many outputs.
func Merges(outputs int) int { return bits.Len(uint(outputs - 1)) }

func (l *Layout) maxMerges() int { return Merges(min(l.outputs(), l.Capacity())) }

// Merger returns the automorphism of a round of merging. Before the round,
// outputs lie on the multiples of d = n/Baby/2^round. It fixes X^d and negates
// X^(d/2), so with h = X^(d/2), (a + h·b) + σ(a - h·b) has twice a's outputs in
// their places, twice b's between them, and nothing of what lay there before.
func (l *Layout) Merger(round int) uint64 { return uint64(2*l.Baby)<<round + 1 }

// Position returns where, in the final ring, an output's coefficient j lies. Each
// round of merging halves the distance, so outputs end in bit-reversed order.
func (l *Layout) Position(output, j int) int {
	return j*l.Capacity() + int(bits.Reverse(uint(output))>>(bits.UintSize-Merges(l.Capacity())))
}

// BigKeys adds the keys that Mask needs in the ring of Match.
func (l *Layout) BigKeys(keys *he.KeyList) {
	l.Mask.keys(l, keys)
	if l.Switches() {
		keys.Need(he.KeySpec{Kind: he.Switch, LogN: l.Small.LogN, Level: l.Level + 1, Special: 1})
	}
}

// SmallKeys returns the keys that TraceComp needs.
func (l *Layout) SmallKeys() he.KeyList {
	keys := he.KeyList{{Kind: he.Switch, LogN: l.Final.LogN, Special: 1}}
	l.Summary.keys(l, &keys)
	for round := range l.maxMerges() {
		keys.Need(he.KeySpec{Kind: he.Galois, Galois: l.Merger(round), Level: l.PackLevel(), Special: 1})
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
