package circuit

import "errors"

// ErrTooLarge refuses a circuit that has passed the bound on its size.
var ErrTooLarge = errors.New("the circuit is too large")

// Claim asks for memory before it is taken: that many bytes in all, in place of
// the claim before. An error stops the work, and is returned as it is. The nil
// Claim grants everything.
type Claim func(bytes int64) error

const (
	// NodeSize is what a node adds to a circuit's size. Each operand adds 1.
	NodeSize = 8
	// maxSize bounds the size, and so the time to refuse a circuit.
	maxSize = 3 << 20
	// unitBytes is the memory of a unit of size while a plan is worked out: the
	// node in the builder and in the finished circuit, an entry's share of the
	// expansion tree, and the slices that grow to hold them. A test of package
	// plan holds it against the allocations of the worst shapes.
	unitBytes = 200
	// leastClaim is the size that the first claim covers, which small circuits
	// never pass.
	leastClaim = 1 << 12
)

// budget keeps a growing circuit within its bound and within its claim.
type budget struct {
	claim         Claim
	size, claimed int
	err           error
}

// Full reports that the circuit may not grow further, and Finish will refuse it.
// Loops whose length the schema decides check it.
func (b *budget) Full() bool { return b.err != nil }

// Reserve makes room for a size that is sure to be added, and reports whether
// there is any. Call it before allocating in proportion to that size.
func (b *budget) Reserve(size int) bool {
	switch total := b.size + size; {
	case b.err != nil:
	case total > maxSize:
		b.err = ErrTooLarge
	case total > b.claimed && b.claim != nil:
		b.claimed = max(leastClaim, total+total/4)
		b.err = b.claim(unitBytes * int64(b.claimed))
	}
	return b.err == nil
}

func (b *budget) grow(size int) {
	b.Reserve(size)
	b.size += size
}
