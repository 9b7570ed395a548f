// Package lattigo runs gopdq on the Lattigo library, in pure Go. Importing it
// registers the engine "lattigo", which is the default for private queries.
//
// A program that holds Lattigo BGV ciphertexts of its own can compress them with
// package compress: [GaloisElements] names the keys that a plan needs, and
// [NewScheme] binds the program's parameters and keys to it.
package lattigo
