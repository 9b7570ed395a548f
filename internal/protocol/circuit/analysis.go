package circuit

import (
	"math"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/he/noise"
)

// propagate returns the noise of every node, given what a key switch adds and
// what a rescale leaves at each of the circuit's own levels.
func (c *Circuit) propagate(m noise.Model, keySwitch func(level int) float64, rescale func(x float64, level int) float64) []float64 {
	out := make([]float64, len(c.nodes))
	for w := range c.nodes {
		n, x := &c.nodes[w], 0.0
		xs, ys := n.halves()
		switch n.op {
		case OpRotate:
			x = keySwitch(n.level)
			if n.shared {
				x *= noise.Expansion
			}
			x = math.Hypot(x, out[n.args[0]])
		case OpLookup:
			for _, entry := range xs {
				x = math.Hypot(x, out[entry]*m.Plain())
			}
		case OpProduct:
			x = keySwitch(n.level)
			for i := range xs {
				x = math.Hypot(x, m.Product(out[xs[i]], out[ys[i]]))
			}
		case OpLinear:
			for i, arg := range n.args {
				x = math.Hypot(x, out[arg]*c.factorBound(n, i))
			}
			if n.rescale {
				x = rescale(x, n.input())
			}
		default:
			x = m.Fresh()
		}
		out[w] = x
	}
	return out
}

// PrimeBits returns the size that each prime the circuit drops should have, from
// the lowest up, and the noise of the output with such primes. keySwitch bounds
// the noise that a key switch adds.
func (c *Circuit) PrimeBits(m noise.Model, keySwitch float64) (bits []int, output float64) {
	bits = make([]int, c.Depth())
	all := c.propagate(m, func(int) float64 { return keySwitch }, func(x float64, level int) float64 {
		bits[level-1] = max(bits[level-1], m.Bits(x))
		return math.Sqrt2 * m.Rounding()
	})
	return bits, all[len(all)-1]
}

// Noise returns the noise of every node. The last is the output's.
func (p *Program) Noise() []float64 {
	m := noise.Model{Params: p.params}
	switches := make([]float64, p.Depth()+1)
	for level := range switches {
		switches[level] = m.KeySwitch(p.base+level, len(p.params.P))
	}
	return p.propagate(m, func(level int) float64 { return switches[level] },
		func(x float64, level int) float64 { return m.Rescale(x, p.base+level) })
}

func (p *Program) seconds(n *node) float64 {
	m, level := cost.Model{Params: p.params}, p.base+n.input()
	streams := m.Stream(level) * float64(len(n.args))
	switch n.op {
	case OpFeature:
		return m.Encode(level)
	case OpRotate, OpProduct:
		return streams + m.KeySwitch(level, len(p.params.P))
	case OpLookup:
		return streams * 0.6 // half of the operands are plaintexts, of half the size
	case OpLinear:
		if n.rescale {
			return streams + m.Rescale(level)
		}
	}
	return streams
}

func (p *Program) bytes(n *node) int64 {
	size := cost.Model{Params: p.params}.Bytes(p.base + n.level)
	if n.op == OpFeature && !n.stored {
		return size
	}
	return 2 * size
}

// Bounds on the memory of a run.
const (
	// keepBytes is for the expanded entries, if all blocks are to share them.
	keepBytes = 512 << 20
	// batchBytes is for the blocks that go through the circuit side by side.
	batchBytes = 1 << 30
	// aheadBytes is for results that are made before their turn: by idle threads, and for
	// the further blocks of a batch that keeps its entries.
	aheadBytes = 256 << 20
)

// Joined is the most blocks that read a lookup's entries together. The entries outgrow the
// processor's caches, and are twice the size of the features that they multiply.
const Joined = 4

// Schedule is how a program runs over a table.
type Schedule struct {
	// Batch is the number of blocks that go through the circuit side by side.
	Batch int
	// Kept says that the expanded entries are small enough to keep for all batches.
	// Otherwise each has an expansion of its own.
	Kept bool
	// Ahead bounds the results that idle threads make before their turn. Bytes includes them.
	Ahead   int64
	Seconds float64
	Bytes   int64
}

// Schedule plans the run for that many blocks of rows.
func (p *Program) Schedule(blocks int) Schedule {
	lastUse, kept := make([]Wire, len(p.nodes)), make([]bool, len(p.nodes))
	for w := range p.nodes {
		for _, arg := range p.nodes[w].args {
			if arg != One {
				lastUse[arg] = w
				kept[arg] = kept[arg] || p.nodes[arg].shared && !p.nodes[w].shared
			}
		}
	}
	type usage struct {
		seconds    float64
		live, peak int64
	}
	var once, each usage
	var keptBytes, allBytes int64
	of := map[bool]*usage{true: &once, false: &each}
	for w := range p.nodes {
		n := &p.nodes[w]
		u := of[n.shared]
		u.seconds, u.live = u.seconds+p.seconds(n), u.live+p.bytes(n)
		u.peak, allBytes = max(u.peak, u.live), allBytes+p.bytes(n)
		if kept[w] {
			keptBytes += p.bytes(n)
		}
		for _, arg := range n.args {
			if arg != One && lastUse[arg] == w {
				of[p.nodes[arg].shared].live -= p.bytes(&p.nodes[arg])
				lastUse[arg] = 0
			}
		}
	}
	s := Schedule{Ahead: aheadBytes, Seconds: each.seconds * float64(blocks), Bytes: once.peak + min(aheadBytes, allBytes*int64(blocks))}
	s.Bytes += p.bytes(&p.nodes[len(p.nodes)-1]) * int64(blocks)
	if keptBytes <= keepBytes && blocks > 1 {
		// A third of aheadBytes is left to idle threads.
		s.Kept, s.Batch = true, min(blocks, Joined, 1+int(aheadBytes*2/3/each.peak))
		s.Ahead -= each.peak * int64(s.Batch-1)
		s.Seconds, s.Bytes = s.Seconds+once.seconds, s.Bytes+keptBytes+each.peak
		return s
	}
	s.Batch = int(max(1, min(int64(blocks), batchBytes/each.peak)))
	s.Seconds += once.seconds * float64(integer.CeilDiv(blocks, s.Batch))
	s.Bytes += each.peak * int64(s.Batch)
	return s
}
