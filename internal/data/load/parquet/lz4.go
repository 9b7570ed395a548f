package parquet

import (
	"encoding/binary"
	"errors"

	"github.com/pierrec/lz4/v4"
)

var errLZ4 = errors.New("a page is not LZ4 of its size")

// unpackLZ4 takes Hadoop's frames, each two big-endian sizes and a block, or else one bare block.
func unpackLZ4(packed []byte, size int) ([]byte, error) {
	const maxRatio = 255
	if size == 0 {
		return nil, nil
	} else if size < 0 || size > maxRatio*len(packed) {
		return nil, errLZ4
	}
	out, filled := make([]byte, size), 0
	for rest := packed; len(rest) >= 8; {
		want, length := int(binary.BigEndian.Uint32(rest)), int(binary.BigEndian.Uint32(rest[4:]))
		if length > len(rest)-8 {
			break
		}
		if n, err := lz4.UncompressBlock(rest[8:8+length], out[filled:]); err != nil || n != want {
			break
		}
		filled, rest = filled+want, rest[8+length:]
		if filled == size && len(rest) == 0 {
			return out, nil
		}
	}
	if n, err := lz4.UncompressBlock(packed, out); err != nil || n != size {
		return nil, errLZ4
	}
	return out, nil
}
