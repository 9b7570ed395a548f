// Package compress shrinks an encrypted vector of length N with at most s
// non-zero entries to about 2s slots, without decrypting it. It is the
// homomorphic compression of "SIMD-Aware Homomorphic Compression and Application
// to Private Database Query", and its algorithms carry the paper's names.
//
// Both sides make the same [Plan]. It tells the key's owner which rotation keys
// to make. The server runs a [Compressor] on ciphertexts of its own BGV library,
// through a [Scheme] from package lattigo or helib. The owner decrypts the answer
// with that library, and hands the slots to [Plan.Decomp].
//
// The slots of a ciphertext are two rows of equal length, row after row.
// Positions in a vector count from 1, as in the paper. Slots past position N may
// hold anything.
package compress

import "github.com/gopdq/gopdq/internal/he"

// Scheme is a BGV library's arithmetic on ciphertexts of type C, with its
// parameters and evaluation keys. Packages lattigo and helib make one.
type Scheme[C any] = he.Scheme[C]
