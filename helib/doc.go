// Package helib is BGV homomorphic encryption on the C++ library HElib.
//
// It needs cgo, an installed HElib 2.3.0 and the build tag "helib"; without the
// tag it is empty. Importing it also gives package pdq the engine "helib".
//
// A [Context] fixes the parameters and makes a [SecretKey]. Its [PublicKey]
// encrypts vectors of integers modulo a prime, and a [Ciphertext] adds,
// multiplies and rotates them. [PublicKey.Scheme] connects to package compress.
//
// A vector has two rows of [Context.Slots]/2 columns, row after row. Slots
// missing at its end hold 0.
//
// Values never change, and many goroutines may share them. Their memory is
// outside Go's heap, where the garbage collector releases it but does not feel
// its weight, so call Close in loops. Close may be called twice and in any order:
// a ciphertext outlives its closed key and context.
package helib
