//go:build helib

package helib

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/gopdq/gopdq/bridge"
)

// MarshalBinary writes an envelope: the magic, a byte each for the version and the
// kind, the digest of the parameters, the shim's packed form, and the SHA-256 of
// all that. HElib's own format starts with nativeMagic instead.
const (
	magic       = "gopdqHE"
	version     = 1
	headerSize  = len(magic) + 2 + len(digest{})
	nativeMagic = "|HE["
)

// kind says which type of value an envelope holds. The numbers are stored.
type kind byte

const (
	secretKind kind = iota + 1
	publicKind
	ciphertextKind
	switchKind
)

// digest identifies the parameters that bytes were written for.
type digest [16]byte

func digestOf(fields ...any) digest {
	sum := sha256.Sum256(fmt.Appendln(nil, fields...))
	return digest(sum[:])
}

// wrap puts h's object in an envelope. It adds a checksum, and does not encrypt.
func wrap(h *bridge.Handle, k kind, d digest) ([]byte, error) {
	packed, err := h.Save(false)
	if err != nil {
		return nil, translate(err)
	}
	data := slices.Concat([]byte(magic), []byte{version, byte(k)}, d[:], packed, make([]byte, sha256.Size))
	body := data[:len(data)-sha256.Size]
	sum := sha256.Sum256(body)
	return append(body, sum[:]...), nil
}

// unwrap checks an envelope, and returns the packed form in it.
func unwrap(data []byte, k kind, d digest) ([]byte, error) {
	end := len(data) - sha256.Size
	switch {
	case end < headerSize || !bytes.HasPrefix(data, []byte(magic)):
		return nil, failure(ErrCorrupt, "the data is not of this package, or ends early")
	case sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]):
		return nil, failure(ErrCorrupt, "the checksum is wrong: the data was cut or altered")
	case data[len(magic)] != version:
		return nil, failure(ErrCorrupt, "the data has version %d, and this program reads %d", data[len(magic)], version)
	case kind(data[len(magic)+1]) != k:
		return nil, failure(ErrCorrupt, "the data is another kind of value")
	case digest(data[len(magic)+2:]) != d:
		return nil, failure(ErrMismatch, "the data is for other Params, or from a build of NTL with other roots of unity")
	}
	return data[headerSize:end], nil
}
