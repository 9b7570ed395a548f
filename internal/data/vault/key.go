package vault

import (
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// Key is an owner's key.
type Key [32]byte

const (
	keyLabel   = "gopdq-owner-key"
	keyVersion = 1
)

// NewKey draws a key.
func NewKey() *Key {
	var key Key
	rand.Read(key[:])
	return &key
}

// Line returns the key as its file holds it: a label, the format version, and in
// hexadecimal the key followed by its CRC-32.
func (k *Key) Line() string {
	return fmt.Sprintf("%s %d %x%08x\n", keyLabel, keyVersion, k[:], crc32.ChecksumIEEE(k[:]))
}

// ParseKey reads a Line.
func ParseKey(text string) (*Key, error) {
	fields := strings.Fields(strings.TrimPrefix(text, "\ufeff"))
	if len(fields) == 0 || fields[0] != keyLabel {
		return nil, fault.New(fault.ErrKey, "it is not a key made by pdq encrypt")
	}
	for len(fields) < 3 {
		fields = append(fields, "")
	}
	if version, _ := strconv.Atoi(fields[1]); version > keyVersion {
		return nil, fault.New(fault.ErrVersion, "the key has format version %d, and this pdq reads version %d\nhint: upgrade pdq", version, keyVersion)
	}
	var key Key
	data, err := hex.DecodeString(fields[2])
	if err != nil || len(fields) != 3 || fields[1] != strconv.Itoa(keyVersion) || len(data) != len(key)+4 ||
		binary.BigEndian.Uint32(data[len(key):]) != crc32.ChecksumIEEE(data[:len(key)]) {
		return nil, fault.New(fault.ErrDamaged, "the key is damaged\nhint: restore it from a copy")
	}
	copy(key[:], data)
	return &key, nil
}
