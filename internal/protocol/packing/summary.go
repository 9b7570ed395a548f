package packing

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/he/noise"
)

// Summary is what an answer holds of each masked word: PowerSums, Folded or Totals.
type Summary interface {
	// groups returns the number of a word's outputs, and checks that of the
	// outputs that follow all words.
	groups(l *Layout, word int) int
	checks() int

	keys(l *Layout, keys *he.KeyList)
	// noise follows that of the added parts to the outputs.
	noise(l *Layout, x float64) float64
	work(l *Layout, words, groups int) work
	// verify takes each word's decrypted outputs and the checks, and returns the
	// sums that were asked for.
	verify(l *Layout, words [][]uint64, checks []uint64) ([][]uint64, error)
}

// work is the estimated seconds for one part: to rotate one vector, to multiply
// one word in the clear into it, and to sum all words.
type work struct{ rotate, mask, product float64 }

// hoisted is the share of a key switch that a rotation costs where several of one
// ciphertext share its decomposition.
const hoisted = 0.6

// PowerSums are Σ d_i·i^j for j from 0 up, from which the client recovers rows.
type PowerSums struct{}

func (PowerSums) groups(l *Layout, word int) int { return integer.CeilDiv(l.Sums[word], l.Steps()) }

// checks is 0, since the Spare sums of each word check it.
func (PowerSums) checks() int { return 0 }

func (PowerSums) keys(l *Layout, keys *he.KeyList) {
	for _, element := range l.Galois()[1:] {
		keys.Need(he.KeySpec{Kind: he.Galois, Galois: element, Level: l.Level, Special: 1})
	}
}

func (PowerSums) noise(l *Layout, x float64) float64 {
	m := noise.Model{Params: l.Small}
	if l.Steps() > 1 {
		x = math.Hypot(x, m.KeySwitch(l.Level, 1)*l.alignment()*math.Sqrt(float64(l.Parts())))
	}
	return x * (m.Plain() * math.Sqrt(float64(l.Steps())))
}

func (PowerSums) work(l *Layout, words, groups int) work {
	// A mask is permuted and multiplied in for every step, which takes about four
	// terms of the product.
	const maskTerms = 4
	m, steps := cost.Model{Params: l.Small}, float64(l.Steps())
	return work{
		rotate:  hoisted * m.KeySwitch(l.Level, 1) * (steps - 1),
		mask:    maskTerms * steps * m.Multiply(l.Level),
		product: float64(groups) * steps * (m.Encode(l.Level) + float64(words)*m.Multiply(l.Level)),
	}
}

// Powers returns the number from which sums are not power sums, but sum 0 times
// their Echo. A flooded answer withholds those that were not asked for, since more
// would let a client decode more rows than its bound.
func (l *Layout) Powers() int {
	switch {
	case l.Echoed:
		return l.Sums[0] - Spare
	case l.Flooded:
		return l.Sums[0]
	}
	return math.MaxInt
}

// Echo returns the factor of a sum from Powers on, which is 0 for one that is withheld.
func (l *Layout) Echo(sum int) uint64 {
	if sum >= l.Sums[0] {
		return 0
	}
	return Totals{}.Weight(sum-l.Powers(), 0, l.Small.T)
}

// verify checks the sums that are not power sums, and drops them.
func (PowerSums) verify(l *Layout, words [][]uint64, _ []uint64) ([][]uint64, error) {
	f := l.field()
	for word, sums := range words {
		for j := l.Powers(); j < len(sums); j++ {
			if sums[j] != f.Mul(l.Echo(j), sums[0]) {
				return nil, ErrChecks
			}
		}
		words[word] = sums[:min(len(sums), l.Powers())]
	}
	return words, nil
}

func allZero(xs []uint64) bool {
	return !slices.ContainsFunc(xs, func(x uint64) bool { return x != 0 })
}

// Totals are a word's plain sum in each class, for aggregates. They have no spare
// power sums, so Spare fixed random combinations of all words follow as checks.
type Totals struct{}

// Weight returns the share of a word in a check, from 1 to t-1.
func (Totals) Weight(check, word int, t uint64) uint64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "gopdq check %d %d", check, word))
	return 1 + binary.LittleEndian.Uint64(sum[:])%(t-1)
}

func (Totals) groups(*Layout, int) int   { return 1 }
func (Totals) checks() int               { return Spare }
func (Totals) keys(*Layout, *he.KeyList) {}

// noise is that of a check, the noisiest output.
func (Totals) noise(l *Layout, x float64) float64 {
	return x * (noise.Model{Params: l.Small}.Scalar() * math.Sqrt(float64(len(l.Sums))))
}

func (Totals) work(l *Layout, _, _ int) work {
	return work{mask: cost.Model{Params: l.Small}.Stream(l.Level)}
}

func (t Totals) verify(l *Layout, words [][]uint64, checks []uint64) ([][]uint64, error) {
	f := l.field()
	for check := range Spare {
		rest := checks[check*l.Baby:][:l.Baby]
		for word, totals := range words {
			share := t.Weight(check, word, f.P())
			for class, total := range totals {
				rest[class] = f.Sub(rest[class], f.Mul(share, total))
			}
		}
		if !allZero(rest) {
			return nil, ErrChecks
		}
	}
	return words, nil
}
