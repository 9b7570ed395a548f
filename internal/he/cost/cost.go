// Package cost estimates time and memory, for choosing between plans, for a
// server's limits and for progress. Time is in seconds of one core with AVX-512
// IFMA; only its proportions matter.
//
// Every operation is counted in two units, transforms of a row and passes over a
// row, where a ciphertext of level l has two halves of l+1 rows. The factors are
// rough. Changing one can change which ring and keys a query gets, and whether
// a server admits it, but never its result.
package cost

import "github.com/gopdq/gopdq/internal/he"

// Model prices each operation in one ring.
type Model struct{ he.Params }

// ntt is one transform of one row: 70 ps for each residue and stage.
func (m Model) ntt() float64 { return 70e-12 * float64(m.N()*m.LogN) }

// pass is one product of two rows that are in the cache: 150 ps for each residue.
func (m Model) pass() float64 { return 150e-12 * float64(m.N()) }

// Stream is one pass over both halves of a ciphertext in main memory, where a row
// costs three times as much as in the cache.
func (m Model) Stream(level int) float64 { return 6 * m.pass() * float64(level+1) }

// Multiply is one term of a matrix product that is blocked for the cache. It has
// two halves, but shares its reduction and its store with many other terms.
func (m Model) Multiply(level int) float64 { return 0.8 * m.pass() * float64(level+1) }

// Encode makes a plaintext from slots: a transform for each prime, the worth of four
// more to fill the slots and find their polynomial, and the writing of the rows.
func (m Model) Encode(level int) float64 { return m.ntt()*float64(level+5) + m.Stream(level)/3 }

// Rescale drops a prime, which transforms every row of both halves once.
func (m Model) Rescale(level int) float64 { return 2*m.ntt()*float64(level+1) + m.Stream(level) }

// KeySwitch is a rotation or relinearisation. Modulo each prime of Q and P, it makes
// a row for every digit and for both halves of the result. Such a row is a sum of
// special others, a transform, and about four passes with the key.
func (m Model) KeySwitch(level, special int) float64 {
	rows := float64((level + 1 + special) * (2 + he.KeySpec{Level: level, Special: special}.Digits()))
	return rows * (m.ntt() + m.pass()*float64(special+4))
}

// Key is the client's time to make a key. A row is priced at 20 transforms: it is
// sampled too, and a secret stays out of the vector kernels.
func (m Model) Key(spec he.KeySpec) float64 { return 20 * m.ntt() * float64(m.keyRows(spec)) }

// KeyBytes is the memory of a key in the server, which expands the seeded halves.
func (m Model) KeyBytes(spec he.KeySpec) int64 { return 2 * m.Bytes(m.keyRows(spec)-1) }

// Bytes is the memory of a plaintext, and half that of a ciphertext: a word a residue.
func (m Model) Bytes(level int) int64 { return 8 * int64(m.N()) * int64(level+1) }

// keyRows counts the rows that a key travels as.
func (m Model) keyRows(spec he.KeySpec) int { return spec.Digits() * (spec.Level + 1 + spec.Special) }
