// Package vault is the file of an encrypted table.
//
// The file is one frame. Its header is the public schema, with the secrets in
// a box that the owner's key opens. Its body has, for each block of rows, one
// ciphertext for each record.
package vault

import (
	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// record is a word for Mask, at a low level, or a bit for Match, at the top.
type record struct {
	search  bool
	word    cells.Word
	feature match.Feature
}

// records lists those of a block. Their order is part of the file format.
func records(s *schema.Schema) []record {
	all := []record{{word: cells.Word{Part: cells.Row}}}
	for column, c := range s.Columns {
		all = append(all, record{word: cells.Word{Part: cells.Present, Column: column}})
		for _, word := range cells.CellWords(s, column, s.Sealed.Ring.T) {
			all = append(all, record{word: word})
		}
		bits := func(source match.Source, count int) {
			for shift := range count {
				bit := match.Feature{Source: source, Column: column, Shift: shift, Width: 1, Value: 1}
				all = append(all, record{search: true, feature: bit})
			}
		}
		if !c.NoSearch {
			bits(match.Null, 1)
			if bits(match.Key, c.KeyBits); c.Kind == table.Text {
				bits(match.Folded, c.KeyBits)
			}
		}
	}
	return all
}

func (r record) primes(s *schema.Sealed) []uint64 {
	if r.search {
		return s.Ring.Q
	}
	return s.Ring.Q[:s.CompLevel+3]
}

func (r record) size(s *schema.Sealed) int64 { return wire.SeededSize(s.Ring.N(), r.primes(s)) }

func blocks(s *schema.Schema) int {
	return max(1, (s.Rows+s.Sealed.Ring.N()-1)/s.Sealed.Ring.N())
}
