// Package helibpaper times Comp and Decomp on HElib with the paper's own setup:
// m = 16384, p = 65537, r = 1, bits = 100, c = 1, and one thread.
package helibpaper

import "time"

// Row is one line of the paper's tables.
type Row struct {
	// Comp runs from the encrypted [v; d] to the answer's bytes. As in the paper,
	// the matrix is prepared beforehand.
	Comp time.Duration
	// Decomp runs from the answer's bytes to the entries, decryption included.
	Decomp time.Duration
	// AnswerBytes is the size of one ciphertext on one prime.
	AnswerBytes int
	// KeyBytes is the size of the rotation keys.
	KeyBytes int
	// Prime is 65537, or 786433 where the length needs it: it must stay below p.
	Prime uint64
}
