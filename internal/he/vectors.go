package he

// A polynomial of degree n is held as n words in one of three forms, which look
// alike and must not be mixed up. Coeffs and SlotVector are two of them. The
// third, kernel.NTTRow, never crosses this contract under its name. A plain
// []uint64 is assignable to each, but none is assignable to another.

// Coeffs is a polynomial's coefficients modulo one prime, lowest power first. In
// this contract the prime is T for a message, and Q[0] for a half of a ciphertext.
type Coeffs []uint64

// SlotVector is a message's values, in [0, T), at the n roots of X^n+1. Sums and
// products of messages act on it entry by entry. Package slots and the interface
// Slots each state in which order they take the entries.
type SlotVector []uint64
