// Package kernel is arithmetic on rows of residues modulo a prime below 2^50,
// in AVX-512 IFMA, AVX2 or pure Go. All three give the same bits.
//
// A row is one polynomial of Z_q[X]/(X^n+1), as coefficients (he.Coeffs) or as
// values at the roots of X^n+1 ([NTTRow]). The number-theoretic transform, or
// NTT, leads from the first form to the second. Products and automorphisms take
// the second. Sums and multiples work on either, and take a plain []uint64.
//
// Residues are in [0, q) on the way in and out. Lengths are multiples of 8, the
// lanes of an AVX-512 vector. An output may be one of the inputs unless a method
// says otherwise. A row that is too short is the caller's bug, and panics.
//
// The bound 2^50 comes from the hardware: IFMA multiplies 52-bit integers, AVX2
// multiplies doubles, and a transform lets values grow to 4q between reductions.
//
// Nothing here is constant-time: it is for public data only.
//
// The exported methods check lengths, and call a lower-case twin. The files
// portable*.go have those twins in Go, and are the ones to read first. The files
// *_amd64.go choose the assembly instead, which the program in _asm writes.
package kernel

//go:generate go run -C _asm . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg kernel
