// Package wire frames messages and files. docs/wire.md gives the bytes.
//
// A frame is a JSON header, a body of bit-packed numbers, and a checksum. The
// body has no lengths of its own: the reader derives every size from a header
// that it has checked, so nothing is allocated on a stranger's word.
package wire

import (
	"crypto/sha256"
	"encoding/json"
	"math/bits"
)

// Kind is the sixth byte of a frame.
type Kind byte

// The kinds of frame.
const (
	Keys   Kind = 'K'
	Query  Kind = 'Q'
	Answer Kind = 'A'
	Table  Kind = 'T'
	Secret Kind = 'S'
	// Partial goes from a worker to a gateway, and never to a client.
	Partial Kind = 'P'
)

func (k Kind) String() string {
	if name, ok := map[Kind]string{Keys: "key set", Query: "query", Answer: "answer", Table: "encrypted table", Secret: "key file", Partial: "partial answer"}[k]; ok {
		return name
	}
	return "unknown kind of message"
}

// maxHeader bounds the JSON. A table's holds its sealed values.
func (k Kind) maxHeader() int {
	if k == Table {
		return 1 << 30
	}
	return 1 << 18
}

// newest returns the last format version of a kind. All earlier ones are read too.
func (k Kind) newest() uint16 {
	if k == Table {
		return 2
	}
	return 1
}

// Magic starts every frame.
const Magic = "GOPDQ"

const (
	prefixSize = 16
	seedSize   = 32
)

// Fits reports whether a reader would take a header of this size.
func Fits[H any](kind Kind, header H) bool {
	return Size(header, 0)-prefixSize-sha256.Size <= int64(kind.maxHeader())
}

// Size returns the length of a frame with this header and that many bytes of body.
func Size[H any](header H, body int64) int64 {
	encoded, _ := json.Marshal(header) // plain data, which cannot fail
	return prefixSize + int64(len(encoded)) + body + sha256.Size
}

// NumbersSize returns the bytes that count numbers of that width take.
func NumbersSize(count, width int) int64 { return (int64(count)*int64(width) + 7) / 8 }

// SeededSize returns the bytes of a seed and of n residues for each prime.
func SeededSize(n int, primes []uint64) int64 {
	size := int64(seedSize)
	for _, q := range primes {
		size += NumbersSize(n, bits.Len64(q))
	}
	return size
}
