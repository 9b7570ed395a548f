package circuit

import "slices"

// keyedSplits are the splits of the expansion tree that have keys in a revised circuit.
// Each of the others repeats the automorphism of the next that has one. That costs
// little near the root, where the tree has few nodes, and keys are megabytes each.
var keyedSplits = []int{2, 4, 5, 6, 7, 8, 9, 10, 11}

// splitter returns the automorphism of split j, as one that is applied several times.
// Any element that is 1 + n/2^j modulo 2n/2^j serves, and the square of one for split j+1
// is such, if n/2^(j+1) is 4 or more.
func splitter(logN, j int, revised bool) (galois uint64, times int) {
	keyed := j
	if i, _ := slices.BinarySearch(keyedSplits, j); revised && i < len(keyedSplits) && logN-keyedSplits[i] >= 2 {
		keyed = keyedSplits[i]
	}
	return 1<<(logN-keyed) + 1, 1 << (keyed - j)
}

// Splitters returns the automorphisms that a revised circuit needs for that many splits.
func Splitters(logN, splits int) (elements []uint64) {
	for j := range splits {
		galois, _ := splitter(logN, j, true)
		elements = append(elements, galois)
	}
	return slices.Compact(elements)
}

// Split applies the automorphism of split j, which needs no key beyond those of the
// expansion. It moves the slots by an odd multiple of n/2^(j+1).
func (b *Builder) Split(x Wire, logN, j int) Wire {
	galois, times := splitter(logN, j, b.Revised)
	for range times {
		x = b.Rotate(x, galois)
	}
	return x
}
