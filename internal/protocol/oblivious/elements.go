package oblivious

import (
	"errors"
	"slices"

	"github.com/cloudflare/circl/group"
)

// A request is one element for each key. Its reply has as many, and then the proof
// that they were made with the key that the schema names.
const (
	ElementBytes = 32
	ProofBytes   = 64
)

// AppendElements appends their encodings.
func AppendElements(data []byte, elements []group.Element) []byte {
	for _, e := range elements {
		encoded, _ := e.MarshalBinaryCompress() // every element has an encoding
		data = append(data, encoded...)
	}
	return data
}

// ErrElement reports bytes that are no element of the group, or are its identity.
var ErrElement = errors.New("a blinded key is not one")

// ParseElements undoes AppendElements.
func ParseElements(data []byte) (elements []group.Element, err error) {
	for encoded := range slices.Chunk(data, ElementBytes) {
		e := Suite.Group().NewElement()
		if e.UnmarshalBinary(encoded) != nil || e.IsIdentity() {
			return nil, ErrElement
		}
		elements = append(elements, e)
	}
	return elements, nil
}
