// Package frametest takes frames apart and forges them with right checksums, so
// that tests and fuzzers reach the checks behind those. It follows docs/wire.md
// and does not use package wire's writer.
package frametest

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Forge returns a frame of any version and content.
func Forge(kind wire.Kind, version uint16, header, body []byte) []byte {
	frame := binary.LittleEndian.AppendUint16(append([]byte("GOPDQ"), byte(kind)), version)
	frame = binary.LittleEndian.AppendUint32(frame, uint32(len(header)))
	frame = binary.LittleEndian.AppendUint32(frame, crc32.ChecksumIEEE(slices.Concat(frame, header)))
	frame = slices.Concat(frame, header, body)
	sum := sha256.Sum256(frame)
	return append(frame, sum[:]...)
}

// Split returns the parts of a sound frame.
func Split(frame []byte) (header, body []byte) {
	end := 16 + binary.LittleEndian.Uint32(frame[8:])
	return frame[16:end], frame[end : len(frame)-sha256.Size]
}

// Patch returns a copy of data with patch added, by exclusive or, from a place
// that wraps around.
func Patch(data []byte, at uint, patch []byte) []byte {
	data = slices.Clone(data)
	for i := range min(len(patch), len(data)) {
		data[(at+uint(i))%uint(len(data))] ^= patch[i]
	}
	return data
}
