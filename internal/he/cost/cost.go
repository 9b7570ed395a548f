// Package cost estimates time and memory, for choosing between plans, for a
// server's limits and for progress. Time is in seconds of one core with AVX-512
// IFMA; only its proportions matter.
package cost

import "github.com/gopdq/gopdq/internal/he"

// Model prices each operation in one ring.
type Model struct{ he.Params }

// ntt is one transform of one row; pass is one product of rows in the cache.
func (m Model) ntt() float64  { return 70e-12 * float64(m.N()*m.LogN) }
func (m Model) pass() float64 { return 150e-12 * float64(m.N()) }

// Stream is one pass over both halves of a ciphertext in main memory.
func (m Model) Stream(level int) float64 { return 6 * m.pass() * float64(level+1) }

// Multiply is one term of a matrix product that is blocked for the cache.
func (m Model) Multiply(level int) float64 { return 0.8 * m.pass() * float64(level+1) }

// Encode makes a plaintext from slots.
func (m Model) Encode(level int) float64 { return m.ntt()*float64(level+5) + m.Stream(level)/3 }

// Rescale drops a prime.
func (m Model) Rescale(level int) float64 { return 2*m.ntt()*float64(level+1) + m.Stream(level) }

// KeySwitch is a rotation or relinearisation.
func (m Model) KeySwitch(level, special int) float64 {
	rows := float64((level + 1 + special) * (2 + he.KeySpec{Level: level, Special: special}.Digits()))
	return rows * (m.ntt() + m.pass()*float64(special+4))
}

// Key is the client's time to make a key.
func (m Model) Key(spec he.KeySpec) float64 { return 20 * m.ntt() * float64(m.keyRows(spec)) }

// KeyBytes is the memory of a key in the server.
func (m Model) KeyBytes(spec he.KeySpec) int64 { return 2 * m.Bytes(m.keyRows(spec)-1) }

// Bytes is the memory of a plaintext, and half that of a ciphertext.
func (m Model) Bytes(level int) int64 { return 8 * int64(m.N()) * int64(level+1) }

func (m Model) keyRows(spec he.KeySpec) int { return spec.Digits() * (spec.Level + 1 + spec.Special) }
