// Package oblivious is the format of an index under two-sided privacy, in which a
// client can open only the rows of the keys that it has asked about.
//
// The server has the key of an oblivious PRF: RFC 9497's verifiable one, on
// ristretto255. The PRF of a row's key is its token. Each row is a record, padded to the
// table's public widths and sealed under the token, and the records stand in the order
// of tags that come from the token too. So the pages and the directory are random
// bytes to anyone without tokens, and the server hands out one for each evaluation.
package oblivious

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/cloudflare/circl/oprf"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

// Suite is that of the PRF.
var Suite = oprf.SuiteRistretto255

// Input stands for a key in the PRF. It does not depend on how a table codes its
// cells, so a token outlasts a reload.
type Input [sha256.Size]byte

// InputOf returns that of a key's values, none of which is NULL.
func InputOf(key []value.Value) Input {
	var spelled []byte
	for _, v := range key {
		kind, text := byte('t'), v.Text
		if v.IsNumber() {
			kind, text = 'n', v.Num.RatString()
		} else if v.Type == value.Blob {
			kind = 'b'
		}
		spelled = append(binary.AppendUvarint(append(spelled, kind), uint64(len(text))), text...)
	}
	return sha256.Sum256(spelled)
}

// Token is the start of the PRF's output.
type Token [16]byte

// Tag places a record in its index.
type Tag [16]byte

// Record is what a token knows of one of its records.
type Record struct {
	Tag Tag
	key [16]byte
}

// Record returns the key's nth, in the version of the table with that salt.
func (t Token) Record(salt []byte, nth int) Record {
	sum := sha256.Sum256(binary.BigEndian.AppendUint32(slices.Concat([]byte("gopdq record 1"), t[:], salt), uint32(nth)))
	return Record{Tag(sum[:16]), [16]byte(sum[16:])}
}

// nonce can be fixed, since each record has a key of its own.
var nonce [12]byte

func (r Record) cipher() cipher.AEAD {
	block, _ := aes.NewCipher(r.key[:]) // neither fails but for a wrong length of key
	aead, _ := cipher.NewGCM(block)
	return aead
}

// Seal seals a record in place. Its last pages.Overhead bytes are spare.
func (r Record) Seal(record []byte) {
	r.cipher().Seal(record[:0], nonce[:], record[:len(record)-pages.Overhead], nil)
}

// Find returns what the record holds, if it is among these of that size.
func (r Record) Find(records []byte, size int) (entry []byte, found bool) {
	aead := r.cipher()
	for ; len(records) >= size; records = records[size:] {
		if entry, err := aead.Open(nil, nonce[:], records[:size], nil); err == nil {
			return entry, true
		}
	}
	return nil, false
}

// Codec returns that of the entries in records. They have no key, and in place of
// their position the number of their key's rows.
func Codec(s *schema.Schema) pages.Codec { return pages.Codec{Schema: s} }

// RecordBytes returns the size of every record of a table.
func RecordBytes(s *schema.Schema) int {
	codec := Codec(s)
	size := codec.PositionBytes() + pages.Overhead
	for i := range s.Columns {
		switch c := &s.Columns[i]; {
		case !codec.Holds(i):
		case c.Spelled():
			size += len(binary.AppendUvarint(nil, uint64(c.Bytes)+1)) + c.Bytes
		default:
			size += pages.CodeBytes(c)
		}
	}
	return size
}
