package packing

import (
	"math"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/he/noise"
)

// Mask is the way in which the index vector meets the table's words: ClearMask,
// EncryptedMask, FoldedMask or Paired.
type Mask interface {
	// Primes returns how many primes it uses up before the ring switch.
	Primes() int
	// Vectors returns how many vectors share a ciphertext, slot by slot in turn.
	Vectors() int

	keys(l *Layout, keys *he.KeyList)
	// product follows noise from the index vector to the prime that it uses up, if any.
	product(l *Layout, x float64) float64
	// before follows noise from the index vector to the ring switch, and after
	// adds Mask's share to the noise of the sums.
	before(l *Layout, x float64) float64
	after(l *Layout, x float64) float64
	// batch returns the number of parts that go into one matrix product.
	batch(l *Layout) int
	// seconds estimates the work on one part for some words and groups, and once
	// the work that all words share.
	seconds(l *Layout, words, groups int) float64
	once(l *Layout) float64
}

// ClearMask is for words that the server can read. Only the index vector is
// switched down and rotated, once for all words, and the words then multiply the
// diagonals inside the matrix product.
type ClearMask struct{}

// Primes is 0: the product is left to the rescale that follows the sums.
func (ClearMask) Primes() int { return 0 }

// Vectors is 1.
func (ClearMask) Vectors() int { return 1 }

func (ClearMask) keys(*Layout, *he.KeyList)            {}
func (ClearMask) product(_ *Layout, x float64) float64 { return x }
func (ClearMask) before(_ *Layout, x float64) float64  { return x }
func (ClearMask) after(l *Layout, x float64) float64   { return x * noise.Model{Params: l.Small}.Plain() }
func (ClearMask) once(l *Layout) float64               { return l.SwitchSeconds() }

// batch gives the product an inner index of 16 or more, over which it spreads the
// cost of reading and reducing its sums.
func (ClearMask) batch(l *Layout) int { return max(4, 16/l.Steps()) }

func (ClearMask) seconds(l *Layout, words, groups int) float64 {
	w := l.Summary.work(l, words, groups)
	return w.rotate + float64(words)*(cost.Model{Params: l.Small}.Encode(l.Level)+w.mask) + w.product
}

// EncryptedMask is for words that are ciphertexts. It keeps the paper's order:
// each word is masked in the big ring, and then switched down and rotated.
type EncryptedMask struct{}

// Primes is 1, for the product of two ciphertexts.
func (EncryptedMask) Primes() int { return 1 }

// Vectors is 1.
func (EncryptedMask) Vectors() int { return 1 }

func (EncryptedMask) keys(l *Layout, keys *he.KeyList) {
	keys.Need(he.KeySpec{Kind: he.Relin, Level: l.Entry(), Special: len(l.Big.P)})
}

func (EncryptedMask) product(l *Layout, x float64) float64 {
	big := noise.Model{Params: l.Big}
	return big.Product(x, big.Fresh())
}

func (e EncryptedMask) before(l *Layout, x float64) float64 {
	big := noise.Model{Params: l.Big}
	return big.Rescale(math.Hypot(e.product(l, x), big.KeySwitch(l.Entry(), len(l.Big.P))), l.Entry())
}

func (EncryptedMask) after(_ *Layout, x float64) float64 { return x }
func (EncryptedMask) once(*Layout) float64               { return 0 }

// batch is one block, which is what a stored word holds.
func (EncryptedMask) batch(l *Layout) int { return l.Ratio() }

func (EncryptedMask) seconds(l *Layout, words, groups int) float64 {
	w := l.Summary.work(l, words, groups)
	product := 2 * cost.Model{Params: l.Big}.KeySwitch(l.Entry(), len(l.Big.P)) / float64(l.Ratio())
	return w.rotate*float64(words) + float64(words)*(l.SwitchSeconds()+product) + w.product
}

// Paired is no mask at all, but the input of the paper's experiments: ciphertexts
// of the small ring with v in the even slots and d in the odd ones, as one word.
// Its sums come back in turn. Only benchmarks and tests use it.
type Paired struct{ ClearMask }

// Vectors is 2.
func (Paired) Vectors() int { return 2 }

func (Paired) after(_ *Layout, x float64) float64 { return x }

// seconds is with the diagonals prepared, which the product then only streams.
func (Paired) seconds(l *Layout, words, groups int) float64 {
	return l.Summary.work(l, words, groups).rotate + float64(groups*l.Steps())*cost.Model{Params: l.Small}.Stream(l.Level)/3
}
