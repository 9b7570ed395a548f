package compress

import (
	"errors"
	"fmt"
)

var (
	// ErrSmallPrime reports p <= N, where two positions have the same power sums.
	ErrSmallPrime = errors.New("compress: the plaintext prime is not above the vector's length")

	// ErrCorrupt reports an answer that fails its checks: the noise ran out, the
	// key or plan is another, or the input was not of the plan's form.
	ErrCorrupt = errors.New("compress: the answer is corrupt")
)

// OverflowError reports an intact answer for a vector with more than s entries.
type OverflowError struct {
	// Count is the exact number of entries. It is 0 for the form Bare, which has
	// no index vector to count them.
	Count int
	// Bound is the plan's s.
	Bound int
}

func (e *OverflowError) Error() string {
	if e.Count == 0 {
		return fmt.Sprintf("compress: the vector has more than s = %d entries\nhint: plan for a larger s", e.Bound)
	}
	return fmt.Sprintf("compress: the vector has %d entries, more than s = %d\nhint: plan for s = %[1]d or more", e.Count, e.Bound)
}

func corrupt(cause string) error {
	return fmt.Errorf("%w: %s\nhint: leave more noise budget, and check the key, the plan and that the index vector fits the data",
		ErrCorrupt, cause)
}
