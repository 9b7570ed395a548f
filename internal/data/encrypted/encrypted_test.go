package encrypted_test

import (
	"bytes"
	"context"
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
	"github.com/gopdq/gopdq/internal/protocol/match"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/protocol/words"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
)

// public is the schema of 20 rows, in two blocks: text of few values, and a number
// that cannot be searched.
func public() *schema.Schema {
	var primes []uint64
	for range 6 {
		primes = append(primes, he.PrimeBelow(30, 4, primes))
	}
	ring := he.Params{LogN: 4, T: 65537, Q: primes[:5], P: primes[5:]}
	return &schema.Schema{
		Name: "t", Engine: "clear", Rows: 20, Encrypted: &schema.Encryption{Ring: ring, CompLogN: 3, LimbBits: 8},
		Columns: []schema.Column{
			{Name: "colour", Kind: table.Text, Nullable: true, KeyBits: 2, CellBits: 2},
			{Name: "age", Kind: table.Integer, Nullable: true, NoSearch: true, CellBits: 11},
		},
	}
}

func TestTheOrderOfRecordsIsThatOfStoredTables(t *testing.T) {
	word := func(kind words.Kind, column, shift, width int) encrypted.Record {
		return encrypted.Record{Word: words.Word{Kind: kind, Column: column, Shift: shift, Width: width}}
	}
	bit := func(source match.Source, shift int) encrypted.Record {
		return encrypted.Record{Search: true, Feature: match.Feature{Source: source, Shift: shift, Width: 1, Value: 1}}
	}
	s := public()
	assert.Equal(t, []encrypted.Record{
		word(words.Row, 0, 0, 0),
		word(words.Present, 0, 0, 0), word(words.Cell, 0, 0, 2),
		bit(match.Null, 0), bit(match.Key, 0), bit(match.Key, 1), bit(match.Folded, 0), bit(match.Folded, 1),
		word(words.Present, 1, 0, 0), word(words.Cell, 1, 0, 8), word(words.Cell, 1, 8, 3),
	}, encrypted.Records(s))
	assert.Len(t, bit(match.Null, 0).Primes(s.Encrypted), 5)
	assert.Len(t, word(words.Row, 0, 0, 0).Primes(s.Encrypted), 3)
	for rows, blocks := range map[int]int{0: 1, 16: 1, 17: 2} {
		s.Rows = rows
		assert.Equal(t, blocks, encrypted.Blocks(s))
	}
}

// rig is a file in which each ciphertext holds its own block and place.
type rig struct {
	data   []byte
	ring   he.Ring
	secret he.Secret
}

func messageOf(block, place int) he.Coeffs {
	return append(he.Coeffs{uint64(block), uint64(place)}, make(he.Coeffs, 14)...)
}

func newRig(t *testing.T) rig {
	s := public()
	ring, err := cleartext.Engine{}.NewRing(s.Encrypted.Ring)
	require.NoError(t, err)
	secret, err := ring.NewSecret(make([]int8, 16))
	require.NoError(t, err)
	var out bytes.Buffer
	w := wire.NewWriter(&out, wire.Table, s)
	for block := range encrypted.Blocks(s) {
		for place, record := range encrypted.Records(s) {
			primes := record.Primes(s.Encrypted)
			ct, err := secret.Encrypt(messageOf(block, place), len(primes)-1)
			require.NoError(t, err)
			w.Seeded(ct, primes)
		}
	}
	_, err = w.Close()
	require.NoError(t, err)
	return rig{out.Bytes(), ring, secret}
}

func open(t *testing.T, data []byte) (*encrypted.File, error) {
	return encrypted.Open(t.Context(), bytes.NewReader(data), int64(len(data)))
}

func TestEachRecordIsFoundAtEachLevel(t *testing.T) {
	r := newRig(t)
	file, err := open(t, r.data)
	require.NoError(t, err)
	for block := range 2 {
		for place, record := range encrypted.Records(file.Schema) {
			for level := range record.Primes(file.Schema.Encrypted) {
				var ct he.Ciphertext
				if record.Search {
					ct, err = file.Feature(r.ring, record.Feature, block, level)
				} else {
					ct, err = file.Word(r.ring, record.Word, block, level)
				}
				require.NoError(t, err)
				require.Equal(t, level, ct.Level())
				got, _, err := r.secret.Decrypt(ct)
				require.NoError(t, err)
				require.Equal(t, messageOf(block, place), got)
			}
		}
	}
	_, err = file.Feature(r.ring, match.Feature{Column: 1, Width: 1, Value: 1}, 0, 0)
	require.ErrorContains(t, err, "has no record")
}

func TestDamageIsFoundOnOpening(t *testing.T) {
	r := newRig(t)
	for at := 0; at < len(r.data); at += 97 {
		_, err := open(t, frametest.Patch(r.data, uint(at), []byte{1}))
		require.ErrorIs(t, err, fault.ErrDamaged, "byte %d", at)
		_, err = open(t, r.data[:at])
		require.ErrorIs(t, err, fault.ErrDamaged, "cut at %d", at)
	}
	_, body := frametest.Split(r.data)
	for name, alter := range map[string]func(s *schema.Schema){
		"no ring":        func(s *schema.Schema) { s.Encrypted = nil },
		"too few primes": func(s *schema.Schema) { s.Encrypted.CompLevel = 2 },
		"more rows":      func(s *schema.Schema) { s.Rows = 33 },
		"fewer rows":     func(s *schema.Schema) { s.Rows = 16 },
		"a vast key":     func(s *schema.Schema) { s.Columns[0].KeyBits = 1 << 24 },
	} {
		s := public()
		alter(s)
		header, err := json.Marshal(s)
		require.NoError(t, err)
		_, err = open(t, frametest.Forge(wire.Table, 1, header, body))
		require.ErrorIs(t, err, fault.ErrDamaged, name)
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := encrypted.Open(ended, bytes.NewReader(r.data), int64(len(r.data)))
	require.ErrorIs(t, err, context.Canceled)
}

func TestDamageIsFoundOnReading(t *testing.T) {
	r := newRig(t)
	header, body := frametest.Split(r.data)
	const seed = 32 // the first record's residues follow it
	file, err := open(t, frametest.Forge(wire.Table, 1, header, slices.Concat(body[:seed], []byte{255, 255, 255, 255}, body[seed+4:])))
	require.NoError(t, err)
	_, err = file.Word(r.ring, words.Word{Kind: words.Row}, 0, 0)
	require.ErrorContains(t, err, "out of range")

	file, err = open(t, r.data)
	require.NoError(t, err)
	body[0]++
	_, err = file.Word(r.ring, words.Word{Kind: words.Row}, 0, 0)
	require.ErrorContains(t, err, "has changed since it was opened")
}
