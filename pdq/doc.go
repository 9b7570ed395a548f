// Package pdq answers SQL queries without the server learning their constants or
// which rows match.
//
// A [Server] holds tables. A [Client] reaches it by URL with [Connect], or in the
// same process with [Local], and runs the three steps of the protocol: Query
// encrypts the constants, the server's Answer matches, masks and compresses under
// encryption, and Recover reads the rows from one small reply. A result is exact,
// or it is an error. All parameters are chosen for you, at 128-bit security.
//
// [Encrypt] prepares a table for a server that must not read it either, and
// [ServerOptions.TwoSided] hides from the client all but the matching rows.
//
// A program that only asks a server needs no more than package [client].
//
// The scheme is that of Cheon, Lee, Park and Yeo, "SIMD-Aware Homomorphic
// Compression and Application to Private Database Query".
package pdq
