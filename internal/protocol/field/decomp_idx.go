package field

import "fmt"

// SumsFor returns how many power sums, from power 0 up, carry an index vector of
// at most s ones: their count, s sums for Newton's identities, and spare ones.
// Garbage passes each spare sum with probability 1/p.
func SumsFor(s, spare int) int { return 1 + s + spare }

// OverflowError reports an index vector with more ones than its sums can place.
type OverflowError struct{ Count int }

func (e *OverflowError) Error() string { return fmt.Sprintf("the index vector has %d ones", e.Count) }

// DecompIdx is the paper's DecompIdx, after decryption. Given the power sums w of
// an index vector of length n, it returns the positions of its ones, from 1 and
// ascending. Since n < p, sum 0 is their exact number, and if that is above s the
// error is an *OverflowError. Garbage gives ErrInconsistent.
func DecompIdx(f Field, w []uint64, n, s int, find RootFinder) ([]uint64, error) {
	switch count := w[0]; {
	case count > uint64(n):
		return nil, fmt.Errorf("%w: they count more entries than the vector has positions", ErrInconsistent)
	case count > uint64(s):
		return nil, &OverflowError{int(count)}
	}
	return ReconstIdx(f, w, n, find)
}
