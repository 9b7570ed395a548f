package pir

import (
	"math"
	"math/bits"

	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/he/noise"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Noise returns the deviation of an answer's noise, before it is rounded.
func (l Layout) Noise() float64 {
	m := noise.Model{Params: Ring()}
	// Baby step i takes one rotation for each 1 in i, on average half of its bits.
	rotations := func(babies int) float64 { return float64(babies*bits.TrailingZeros(uint(babies))) / 2 }
	switches := float64(l.Queries()-1)*rotations(l.Baby) + rotations(l.Babies(l.Queries()-1))
	steps := math.Hypot(m.Fresh()*math.Sqrt(float64(l.Steps())), m.KeySwitch(0, 2)*math.Sqrt(switches))
	output := math.Hypot(noise.Tight(steps)*noise.Tight(m.Plain()), m.KeySwitch(0, 1))
	return output * math.Sqrt(float64(l.Giant))
}

// Load returns the share of half the modulus that a rounded answer's noise may
// reach. Beyond that it would decrypt to a page that fails its seal.
func (l Layout) Load() float64 {
	m := noise.Model{Params: Ring()}
	rounding := math.Hypot(math.Ldexp(noise.Tight(m.Rounding()), -c1Bits), math.Ldexp(prime/math.Sqrt(12), -c0Bits))
	return 2 * noise.Tail * math.Hypot(l.Noise()/float64(m.Q[0]), rounding)
}

// Traffic returns the bytes of the ciphertexts, both ways.
func (l Layout) Traffic() int64 {
	query := wire.SeededSize(slotCount(), Ring().Q)
	return int64(l.Selectors) * (int64(l.Queries())*query + int64(l.Answers())*Form().Size())
}

// Seconds estimates the server's work, with the plaintexts prepared or made on the way.
func (l Layout) Seconds(prepared bool) float64 {
	m := cost.Model{Params: Ring()}
	read := m.Stream(0) * 2 / 3 // one row from main memory
	if !prepared {
		read = m.Encode(0)
	}
	selector := float64(l.Plaintexts())*m.Multiply(0) +
		float64(l.Steps()-l.Queries())*m.KeySwitch(0, 2) +
		float64(l.Outputs()-l.Answers())*m.KeySwitch(0, 1) +
		float64(l.Queries())*(m.Encode(0)+float64(l.Outputs())*m.Stream(0)/4) +
		float64(l.Answers())*2*m.Encode(0)
	return float64(l.Plaintexts())*read + float64(l.Selectors)*selector
}

// MatrixBytes returns the memory of all the plaintexts, once prepared.
func (l Layout) MatrixBytes() int64 {
	return int64(l.Plaintexts()) * cost.Model{Params: Ring()}.Bytes(0)
}
