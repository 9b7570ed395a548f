// Package encrypted is the file of an encrypted table.
//
// The file is one frame, and then the log of appended rows. The frame's header is the
// public schema, with a box that the owner's key opens. Its body has the directory and
// the pages of each index; for each block of rows, one ciphertext for each record; and
// in format 2 a tag that authenticates all of that.
package encrypted

import (
	"crypto/sha256"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// Record is a word for Mask, at a low level, or a bit for Match, at the top.
type Record struct {
	Search  bool
	Word    words.Word
	Feature match.Feature
}

// Records lists those of a block. Their order is part of the file format.
func Records(s *schema.Schema) []Record {
	all := []Record{{Word: words.Word{Kind: words.Row}}}
	for column, c := range s.Columns {
		all = append(all, Record{Word: words.Word{Kind: words.Present, Column: column}})
		for _, word := range CellWords(s, column) {
			all = append(all, Record{Word: word})
		}
		bits := func(source match.Source, count int) {
			for shift := range count {
				bit := match.Feature{Source: source, Column: column, Shift: shift, Width: 1, Value: 1}
				all = append(all, Record{Search: true, Feature: bit})
			}
		}
		if !c.NoSearch {
			bits(match.Null, 1)
			bits(match.Key, c.KeyBits)
			if c.Kind == table.Text {
				bits(match.Folded, c.KeyBits)
			}
		}
	}
	return all
}

// Primes returns those of the record's ciphertext.
func (r Record) Primes(s *schema.Encryption) []uint64 {
	if r.Search {
		return s.Ring.Q
	}
	return s.Ring.Q[:s.CompLevel+3] // a prime for Mask and one for the ring switch
}

// Size returns the bytes of one block of the record.
func (r Record) Size(s *schema.Encryption) int64 { return wire.SeededSize(s.Ring.N(), r.Primes(s)) }

// CellWords returns the words in which a column's cells are stored.
func CellWords(s *schema.Schema, column int) []words.Word {
	return words.Stored(s.Encrypted.Ring.T, s.Encrypted.LimbBits).OfCell(&s.Columns[column], column)
}

// Blocks returns the number of blocks of rows.
func Blocks(s *schema.Schema) int {
	if !s.Encrypted.Scans() {
		return 0
	}
	return max(1, integer.CeilDiv(s.Rows, s.Encrypted.Ring.N()))
}

// TagBytes is the length of the tag of format 2.
const TagBytes = sha256.Size

// BodyBytes returns the length of the frame's body.
func BodyBytes(s *schema.Schema) (size int64) {
	for _, x := range s.Indexes {
		size += x.Directory.Bytes + x.Pages.Bytes
	}
	if s.Encrypted.Scans() {
		for _, r := range Records(s) {
			size += r.Size(s.Encrypted) * int64(Blocks(s))
		}
	}
	if s.Encrypted.Format != 0 {
		size += TagBytes
	}
	return size
}
