package packing

import (
	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he/cost"
)

// Bounds on the memory of one pass over the table.
const (
	maxTileOutputs = 2048
	maxTileWords   = 256
	maxDiagonals   = 1024 // for each part
)

// Tiles cuts the words, in the order of their outputs, into those that share a pass.
func (l *Layout) Tiles() [][]int {
	return l.runs(func(run []int, next int) bool {
		groups := l.Groups(run[0])
		return len(run) < min(maxTileWords, maxTileOutputs/groups) && l.Groups(next) == groups
	})
}

// runs cuts the words, in the order of their outputs, before each that does not join its run.
func (l *Layout) runs(joins func(run []int, next int) bool) (runs [][]int) {
	for words := l.Order(); len(words) > 0; {
		n := 1
		for n < len(words) && joins(words[:n], words[n]) {
			n++
		}
		runs, words = append(runs, words[:n]), words[n:]
	}
	return runs
}

// Batch returns the number of parts that go into one matrix product.
func (l *Layout) Batch() int { return l.Mask.batch(l) }

// GroupsAtOnce returns how many groups of diagonals are in memory together.
func (l *Layout) GroupsAtOnce() int { return max(1, maxDiagonals/l.Steps()) }

// SwitchSeconds estimates one part's share of a ring switch.
func (l *Layout) SwitchSeconds() float64 {
	if !l.Switches() {
		return 0
	}
	small := cost.Model{Params: l.Small}
	return 2*cost.Model{Params: l.Big}.KeySwitch(l.Level+1, 1)/float64(l.Ratio()) +
		small.Stream(l.Level+1)*float64(l.Ratio()) + small.Rescale(l.Level+1)
}

// PassSeconds estimates the work on one part, for some words and groups.
func (l *Layout) PassSeconds(words, groups int) float64 { return l.Mask.seconds(l, words, groups) }

// OutputSeconds estimates the rescaling and merging of one output.
func (l *Layout) OutputSeconds() float64 {
	m := cost.Model{Params: l.Small}
	return m.Rescale(l.Level)*float64(l.Level-l.PackLevel()) + m.KeySwitch(l.PackLevel(), 1) + 3*m.Stream(l.PackLevel())
}

// Cost estimates the seconds and the memory of Mask and TraceComp.
func (l *Layout) Cost() (seconds float64, bytes int64) {
	work := l.passes
	if l.Fold != nil {
		work = l.folding
	}
	seconds, held := work()
	seconds += l.OutputSeconds() * float64(l.outputs())
	held += 2*l.Parts() + 2*min(l.outputs(), l.Capacity())
	const packetBytes = 32 // for each coefficient: both halves as numbers, and as bytes
	return seconds, int64(held)*cost.Model{Params: l.Small}.Bytes(l.Level) + int64(integer.CeilDiv(l.outputs(), l.Capacity()))*int64(l.Final.N())*packetBytes
}

// passes estimates the passes over the table, and the plaintexts or halves of
// ciphertexts that they hold.
func (l *Layout) passes() (seconds float64, held int) {
	for _, words := range l.Tiles() {
		groups := l.Groups(words[0])
		for from := 0; from < groups; from += l.GroupsAtOnce() {
			seconds += l.PassSeconds(len(words), min(groups-from, l.GroupsAtOnce())) * float64(l.Parts())
		}
		// A part has its masks, its steps with the engine's copy, and its diagonals.
		// Totals take no steps, however many classes they have.
		steps := l.Steps()
		if l.Summary == (Totals{}) {
			steps = 1
		}
		perPart := len(words) + steps*(4+min(groups, l.GroupsAtOnce()))
		held = max(held, 2*len(words)*groups+min(l.Batch(), l.Parts())*perPart)
	}
	return seconds + l.Mask.once(l)*float64(l.Parts()), held
}
