package packing

import (
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/he/noise"
)

// The sizes of a fold's matrix products, which bound its memory.
const (
	// FoldBatch blocks are added to the levels together.
	FoldBatch = 16
	// foldWords words share one reading of the index vector and of the diagonals.
	foldWords = 8
)

// FoldedMask masks each block in the ring of Match, and adds it to the levels of package
// fold. Those stay in that ring, since they are few.
type FoldedMask struct{ ClearMask }

// Primes is 1, for the word and the block's power.
func (FoldedMask) Primes() int { return 1 }

func (FoldedMask) product(l *Layout, x float64) float64 {
	m := noise.Model{Params: l.Big}
	return x * m.Plain() * m.Scalar()
}

// before takes each block as rescaled alone, as it is if a shard has no other.
func (f FoldedMask) before(l *Layout, x float64) float64 {
	return noise.Model{Params: l.Big}.Rescale(f.product(l, x), l.Entry())
}

func (FoldedMask) after(_ *Layout, x float64) float64 { return x }

// Series is the power sums of one level of a word.
type Series struct {
	Sums int
	// Steps is its number of baby steps. With fewer than the layout's classes, those
	// that agree modulo Steps add up to one sum.
	Steps int
}

// Groups returns the number of its outputs.
func (s Series) Groups() int { return integer.CeilDiv(s.Sums, s.Steps) }

// Series returns those of a word's levels.
func (l *Layout) Series(word int) []Series {
	sums := []int{l.Sums[word]}
	if word == 0 { // the index vector has its counts, and then the levels of a word
		sums = append(sums, l.Fold[0]+Spare)
	}
	for _, bound := range l.Fold[1:] {
		sums = append(sums, min(bound+Spare, l.Sums[word]))
	}
	all := make([]Series, len(sums))
	for a, count := range sums {
		// An output costs nearly twice as much as a step, which puts the best number of
		// steps near the root of twice the sums.
		all[a] = Series{count, 1}
		for s := &all[a].Steps; *s < l.Baby && 4**s**s <= 3*count; {
			*s *= 2
		}
	}
	return all
}

// FoldTiles is Tiles for a fold: runs of words with equal series, in the order of their outputs.
func (l *Layout) FoldTiles() [][]int {
	return l.runs(func(run []int, next int) bool {
		return len(run) < foldWords && slices.Equal(l.Series(next), l.Series(run[0]))
	})
}

// Unfolded cuts what Unpack returns of a word into its levels.
func (l *Layout) Unfolded(word int, sums []uint64) (levels [][]uint64) {
	for _, s := range l.Series(word) {
		count := min(s.Sums, l.Powers())
		levels, sums = append(levels, sums[:count]), sums[count:]
	}
	return levels
}

// Folded is the PowerSums of each level of a word, one after another.
type Folded struct{ PowerSums }

func (Folded) groups(l *Layout, word int) (groups int) {
	for _, s := range l.Series(word) {
		groups += s.Groups()
	}
	return groups
}

// verify adds up the classes that hold one sum, and checks each level as PowerSums does.
func (Folded) verify(l *Layout, words [][]uint64, _ []uint64) ([][]uint64, error) {
	f := l.field()
	for word, classes := range words {
		var levels [][]uint64
		for _, s := range l.Series(word) {
			sums := make([]uint64, s.Groups()*s.Steps)
			for i, x := range classes[:s.Groups()*l.Baby] {
				at := i/l.Baby*s.Steps + i%s.Steps
				sums[at] = f.Add(sums[at], x)
			}
			levels, classes = append(levels, sums[:s.Sums]), classes[s.Groups()*l.Baby:]
		}
		levels, err := PowerSums{}.verify(l, levels, nil)
		if err != nil {
			return nil, err
		}
		words[word] = slices.Concat(levels...)
	}
	return words, nil
}

// Diagonals returns, for each number of steps, the most groups that a series has.
func (l *Layout) Diagonals() map[int]int {
	groups := map[int]int{}
	for word := range l.Sums {
		for _, s := range l.Series(word) {
			groups[s.Steps] = max(groups[s.Steps], s.Groups())
		}
	}
	return groups
}

// FoldSeconds estimates the work on one word, for all blocks.
func (l *Layout) FoldSeconds(word int) float64 {
	m, all := cost.Model{Params: l.Big}, l.Series(word)
	seconds := float64(l.Blocks()) * (m.Encode(l.Entry()) + m.Stream(l.Entry())*(1+float64(len(all))/3))
	for _, s := range all {
		seconds += m.Rescale(l.Entry()) + hoisted*m.KeySwitch(l.Level, 1)*float64(s.Steps-1) + float64(s.Sums)*m.Stream(l.Level)/2
	}
	return seconds
}

// folding is passes for a fold, which takes one tile at a time and holds all diagonals.
func (l *Layout) folding() (seconds float64, held int) {
	for steps, groups := range l.Diagonals() {
		held += steps * groups
	}
	seconds = float64(held) * cost.Model{Params: l.Small}.Encode(l.Level)
	for word := range l.Sums {
		seconds += l.FoldSeconds(word)
	}
	// The index vector, a tile's levels and a batch's plaintexts stand at the level Entry, and
	// so count up to twice. The batch is gone before the steps and the outputs are made.
	tile := 0
	for _, words := range l.FoldTiles() {
		levels := len(l.Series(words[0]))
		batch := 2 * min(FoldBatch, l.Blocks()) * (len(words) + levels)
		sums := 2 * len(words) * (l.Baby + l.Groups(words[0]))
		tile = max(tile, 4*len(words)*levels+max(batch, sums))
	}
	return seconds, held + 2*l.Blocks() + tile
}
