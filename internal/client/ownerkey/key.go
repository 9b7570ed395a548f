// Package ownerkey is the key of encrypted tables, and the box that it seals in each.
package ownerkey

import (
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/base/fault"
)

// Key is an owner's key. The zero Key is none.
type Key struct {
	bytes func() *[keySize]byte // a function, so that printing a Key shows nothing
}

// ErrNone reports a nil or zero Key where one is needed.
var ErrNone = fault.New(fault.ErrKey, "there is no key\nhint: make one with NewKey")

const (
	keyLabel   = "gopdq-owner-key"
	keyVersion = 1
	keySize    = 32
)

// New draws a key.
func New() *Key {
	var key [keySize]byte
	rand.Read(key[:])
	return keyOf(key)
}

func keyOf(key [keySize]byte) *Key { return &Key{func() *[keySize]byte { return &key }} }

// Valid reports whether k is a key, and neither nil nor zero.
func (k *Key) Valid() bool { return k != nil && k.bytes != nil }

// Load reads a key's file.
func Load(path string) (*Key, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, 1024))
	if err != nil {
		return nil, err
	}
	key, err := Parse(string(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return key, nil
}

// Save writes the key to a new file that only its user can read.
func (k *Key) Save(path string) error {
	if !k.Valid() {
		return ErrNone
	}
	return atomicfile.Create(path, 0o600, func(w io.Writer) error {
		_, err := io.WriteString(w, k.Line())
		return err
	})
}

// Line returns the key as its file holds it: a label, the format version, and in
// hexadecimal the key followed by its CRC-32.
func (k *Key) Line() string {
	return fmt.Sprintf("%s %d %x%08x\n", keyLabel, keyVersion, k.bytes()[:], crc32.ChecksumIEEE(k.bytes()[:]))
}

// Parse reads a Line.
func Parse(text string) (*Key, error) {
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
	data, err := hex.DecodeString(fields[2])
	if err != nil || len(fields) != 3 || fields[1] != strconv.Itoa(keyVersion) || len(data) != keySize+4 ||
		binary.BigEndian.Uint32(data[keySize:]) != crc32.ChecksumIEEE(data[:keySize]) {
		return nil, fault.New(fault.ErrDamaged, "the key is damaged\nhint: restore it from a copy")
	}
	return keyOf([keySize]byte(data)), nil
}
