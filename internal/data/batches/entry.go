// Package batches is the log of an encrypted table: the rows that have been appended,
// one sealed batch at a time. Clients fetch it whole, and add its rows to their results.
//
// An entry of the log is a head with its length, a sealed batch, and the SHA-256 of
// both. The seal binds a batch to the checksum of the entry before it.
package batches

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"strings"
)

const (
	magic = "GOPDQL\x02\x00"
	// headBytes are the magic, the length of the sealed batch, and the CRC-32 of both.
	headBytes = 16
	// MaxBytes bounds a log, which every client has to hold.
	MaxBytes = 1 << 30
)

// Entry returns the entry of a sealed batch, in two parts. The checksum is to be
// written once the rest is on disk, so that a whole entry is never a wrong one.
func Entry(sealed []byte) (body, checksum []byte) {
	body = binary.LittleEndian.AppendUint32([]byte(magic), uint32(len(sealed)))
	body = append(binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body)), sealed...)
	sum := sha256.Sum256(body)
	return body, sum[:]
}

// ErrEntry reports bytes that are neither an entry nor the start of one.
var ErrEntry = errors.New("its appended rows fail their checksum")

// length returns that of the entry with this head.
func length(head []byte) (int64, bool) {
	if len(head) < headBytes || string(head[:len(magic)]) != magic || binary.LittleEndian.Uint32(head[12:]) != crc32.ChecksumIEEE(head[:12]) {
		return 0, false
	}
	return headBytes + int64(binary.LittleEndian.Uint32(head[len(magic):])) + sha256.Size, true
}

// Cut returns the sealed batch and the checksum of a log's first entry, and the rest.
func Cut(log []byte) (sealed, checksum, rest []byte, err error) {
	size, ok := length(log)
	if !ok || size > int64(len(log)) {
		return nil, nil, nil, ErrEntry
	}
	body, checksum := log[:size-sha256.Size], log[size-sha256.Size:size]
	if sum := sha256.Sum256(body); !bytes.Equal(sum[:], checksum) {
		return nil, nil, nil, ErrEntry
	}
	return body[headBytes:], checksum, log[size:], nil
}

// Next returns the length of the entry at a place in a file of that size. It is 0 at
// the end, and for an entry that was never finished: one that is cut short, or goes on
// in zeros, as after a loss of power or in a copy that was given its length first.
func Next(file io.ReaderAt, at, size int64) (int64, error) {
	head := make([]byte, min(headBytes, size-at))
	if _, err := file.ReadAt(head, at); err != nil && len(head) > 0 {
		return 0, err
	}
	whole, ok := length(head)
	if !ok {
		written := bytes.TrimRight(head, "\x00")
		if len(written) == headBytes || !strings.HasPrefix(magic, string(written[:min(len(written), len(magic))])) {
			return 0, ErrEntry
		}
		return 0, zerosFrom(file, at+int64(len(head)), size)
	}
	if at+whole > size {
		return 0, nil
	}
	// A checksum that was being written has a right start. Else it ends in 0 by chance.
	last := make([]byte, 1)
	if _, err := file.ReadAt(last, at+whole-1); err != nil || last[0] != 0 {
		return whole, err
	}
	entry := make([]byte, whole)
	if _, err := file.ReadAt(entry, at); err != nil {
		return 0, err
	}
	sum, found := sha256.Sum256(entry[:whole-sha256.Size]), entry[whole-sha256.Size:]
	switch {
	case bytes.Equal(sum[:], found):
		return whole, nil
	case bytes.HasPrefix(sum[:], bytes.TrimRight(found, "\x00")):
		return 0, zerosFrom(file, at+whole, size)
	}
	return 0, ErrEntry
}

// zerosFrom returns ErrEntry unless the rest of a file is zeros.
func zerosFrom(file io.ReaderAt, at, size int64) error {
	rest := bufio.NewReader(io.NewSectionReader(file, at, size-at))
	for {
		b, err := rest.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case b != 0:
			return ErrEntry
		}
	}
}
