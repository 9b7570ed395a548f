package packing

import (
	"math"

	"github.com/gopdq/gopdq/internal/base/integer"
)

// Partial describes what each shard of a table gives to an answer: Count ciphertexts
// of the small ring, at Level. Their sums are then flooded and rounded.
type Partial struct {
	// Merged says that there is one for each packet, and not for each output.
	Merged       bool
	Count, Level int
	// FloodBits is that of Noise, for the sums.
	FloodBits int
}

// Partial returns the shorter form that leaves room for an answer of that noise.
// Merging adds noise for each shard. Outputs that are added first have exactly the
// noise of one server's, so any rings that suit one server suit any number.
func (l *Layout) Partial(alone Noise, shards int) Partial {
	if n := l.Merged(alone, shards); l.Load(n.Final) <= 1 {
		return Partial{Merged: true, Count: integer.CeilDiv(l.outputs(), l.Capacity()), Level: l.PackLevel(), FloodBits: n.FloodBits}
	}
	return Partial{Count: l.outputs(), Level: l.Level, FloodBits: alone.FloodBits}
}

// Merged returns the noise of an answer whose shards each merge their own outputs.
func (l *Layout) Merged(alone Noise, shards int) Noise {
	times := float64(min(shards, l.Blocks()))
	if l.alignment() == 1 { // the shards' ciphertexts are independent
		times = math.Sqrt(times)
	}
	return l.noise(alone.index, alone.alignment, times)
}
