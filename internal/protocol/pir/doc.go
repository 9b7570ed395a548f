// Package pir is what both parties must agree on to fetch pages privately.
//
// In the paper's terms the client supplies the index vector itself, and the server
// multiplies it by a matrix of the pages' words, with the baby steps and giant
// steps of Pegasus. No ciphertext is multiplied by another, so the smallest ring
// and one prime do.
//
// Consecutive pages form a bundle. The slots of a ciphertext form lanes, which
// rotations do not mix, and each lane has its own list of bundles. A selector is a
// query of a few ciphertexts that picks one bundle from each lane, by a 1 that
// repeats along the lane. Each slot of the answer then gets exactly one word of
// that bundle, so an answer wastes no slot.
//
// A few consecutive pages are fetched from two long lanes, in which the bundles
// stand in turn. Scattered pages are fetched from many short lanes: each bundle
// stands in three, and the client gives each wanted one a lane by cuckoo hashing.
package pir
