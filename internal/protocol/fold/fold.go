// Package fold makes Comp's cost for each row nearly independent of the bound s.
//
// A large table has many blocks of n rows, and few of its rows match. The server adds
// the blocks d_j of a masked word up, slot by slot, to a few vectors
//
//	Y_a = Σ_j j^a·d_j    for a = 0, 1, ...
//
// and only these levels go through Comp. Where m matches share a slot, the first m levels
// are the power sums of their values at the positions j, which is the paper's system again.
// The client then knows that slot in every further level, and takes it out of their sums.
// So level a needs only as many sums as there are slots with more than a matches. The
// rows of each block stand in a random order, which makes those few.
//
// The index vector comes first. Its Y_0 counts the matches of each slot, and its further
// levels give their blocks.
package fold

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
)

// MaxLevels is above what Bounds gives for any valid s.
const MaxLevels = 24

// failureBits bounds the chance that one level has more unknowns than its bound. The client
// sees that from the counts, so it is an error and never a wrong row.
const failureBits = 46

// Bounds returns, for each level a, the most slots that have more than a of s matches.
//
// For k given slots, there are C(s, a+1)^k ways to give each a+1 matches. A match falls
// into its slot with probability 1/(n-k) at most, whatever the others of its block did.
func Bounds(s, n, blocks int) []int {
	bounds, ways := []int{s}, float64(s)
	for a := 1; a < min(s, blocks); a++ {
		ways *= float64(s-a) / float64(a+1)
		most := 0
		for ; most < s/(a+1); most++ {
			k := float64(most + 1)
			logFactorial, _ := math.Lgamma(k + 1)
			each := math.Log(float64(n)*ways) - float64(a+1)*math.Log(float64(n)-k)
			if k*each-logFactorial < -failureBits*math.Ln2 {
				break
			}
		}
		if most == 0 {
			break
		}
		bounds = append(bounds, most)
	}
	return bounds
}

// Order returns which of a block's n rows each slot holds. It follows from the table's
// salt by Fisher and Yates's shuffle, spelled out since both parties must get the same.
func Order(salt []byte, block, n int) []uint16 {
	random := rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "gopdq fold %d %x", block, salt)))
	rows := make([]uint16, n)
	for i := range rows {
		j := random.Uint64() % uint64(i+1)
		rows[i] = rows[j]
		rows[j] = uint16(i)
	}
	return rows
}
