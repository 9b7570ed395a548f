// Package kernel is arithmetic on rows of residues modulo a prime below 2^50,
// in AVX-512 IFMA, AVX2 or pure Go. All three give the same bits.
//
// Residues are in [0, q) on the way in and out, and lengths are multiples of 8.
// An output may be one of the inputs unless a method says otherwise. A row that
// is too short is the caller's bug, and panics.
//
// Nothing here is constant-time: it is for public data only.
package kernel

//go:generate go run -C _asm . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg kernel
