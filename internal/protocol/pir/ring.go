package pir

import (
	"sync"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
)

const (
	// prime is the least plaintext prime with slots in degree 2^12. Noise grows
	// with its square, and a larger one would need a second ciphertext prime.
	prime = 40961
	// WordBits of a page go into a slot.
	WordBits = 15
	// PageUnit divides the bytes of every page, which are then 256 whole words.
	PageUnit = 256 * WordBits / 8

	// The special primes fill the 106 bits that are secure in this degree. The
	// noise of a baby step is multiplied by a plaintext afterwards, so its key uses
	// both. A giant step's is not, and its key saves the second.
	firstSpecialBits, secondSpecialBits = 34, 22
	// treeKeys is the number of keys for baby steps, which allow 2^treeKeys of them.
	treeKeys = 6

	// Rounding an answer to these widths adds under a third of the noise that fits.
	c1Bits, c0Bits = 26, 20
)

// primes suit the tiny rings of tests as well.
var primes = sync.OnceValue(func() he.Params {
	const logN = 12
	below := func(bits int) uint64 { return he.PrimeBelow(bits, logN, nil) }
	return he.Params{T: prime, Q: []uint64{below(he.MaxPrimeBits)}, P: []uint64{below(firstSpecialBits), below(secondSpecialBits)}}
})

// Ring returns the ring of all lookups.
func Ring() he.Params {
	p := primes()
	p.LogN = he.AnswerLogN()
	return p
}

// slotCount is the ring's degree.
func slotCount() int { return 1 << he.AnswerLogN() }

// LeastStep returns the least rotation with a key, besides that by one column.
// Every larger power of two has one as well.
func LeastStep() int { return max(2, slotCount()/2>>treeKeys) }

// Keys returns the one key set that serves every lookup, in any table.
func Keys(engine string) *keys.Spec {
	ring := Ring()
	rotation := func(columns, special int) he.KeySpec {
		return he.KeySpec{Kind: he.Galois, Galois: slots.Galois(ring.LogN, columns, false), Special: special}
	}
	spec := &keys.Spec{Engine: engine, Rings: keys.Rings{Big: ring, CompLogN: ring.LogN}, Match: []he.KeySpec{rotation(1, 1)}}
	for columns := LeastStep(); columns < ring.N()/2; columns *= 2 {
		spec.Match = append(spec.Match, rotation(columns, 2))
	}
	return spec
}

// Form returns how each ciphertext of an answer travels.
func Form() rounded.Form {
	return rounded.Form{Ring: Ring(), C1Bits: c1Bits, C0Bits: c0Bits, Count: slotCount(), Position: func(i int) int { return i }}
}
