package owner_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/owner"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// draft has more rows than a block of the tiny ring. Its last column cannot be searched.
func draft(t *testing.T, key *ownerkey.Key) (*owner.Draft, *table.Table) {
	tiny.Rings(t)
	rows := make([][]any, 300)
	for i := range rows {
		rows[i] = []any{float64(i*i) / 4, []any{"red", "Grün", nil}[i%3], fmt.Sprint("note ", i)}
	}
	rows[299] = []any{nil, "", nil}
	built, err := table.FromValues("t", []string{"price", "colour", "note"}, rows)
	require.NoError(t, err)
	engine, err := engines.Find("")
	require.NoError(t, err)
	d, err := owner.NewDraft(t.Context(), key, built, owner.Design{Engine: engine, Search: []string{built.Columns[0].Name, built.Columns[1].Name}, Threads: 1})
	require.NoError(t, err)
	return d, built
}

func write(t *testing.T, d *owner.Draft) []byte {
	var out bytes.Buffer
	require.NoError(t, d.Write(t.Context(), &out, func(int64) {}))
	return out.Bytes()
}

func TestATableComesBackWhole(t *testing.T) {
	key := ownerkey.New()
	d, built := draft(t, key)
	data := write(t, d)
	assert.Len(t, data, int(d.Size()))
	assert.False(t, bytes.Contains(data, []byte("Grün")) || bytes.Contains(data, []byte("note 1")), "a cell is in the file")

	file, err := encrypted.Open(t.Context(), bytes.NewReader(data), int64(len(data)))
	require.NoError(t, err)
	require.Equal(t, 2, encrypted.Blocks(file.Schema))
	reader, err := owner.NewReader(file, key)
	require.NoError(t, err)
	row := 0
	require.NoError(t, reader.Rows(t.Context(), 2, func(cells []value.Value) bool {
		for column, cell := range cells {
			require.Equal(t, value.Cell(built.Columns[column], row), cell, "row %d", row)
		}
		row++
		return true
	}))
	assert.Equal(t, built.Rows, row)

	row = 0
	require.NoError(t, reader.Rows(t.Context(), 2, func([]value.Value) bool {
		row++
		return false
	}))
	assert.Equal(t, 1, row, "the caller can stop")

	_, err = owner.NewReader(file, ownerkey.New())
	require.ErrorIs(t, err, fault.ErrKey)
}

func TestEachTableHasItsOwnSecret(t *testing.T) {
	key, seen := ownerkey.New(), map[string]bool{}
	for range 2 {
		d, _ := draft(t, key)
		data := write(t, d)
		file, err := encrypted.Open(t.Context(), bytes.NewReader(data), int64(len(data)))
		require.NoError(t, err)
		_, own, err := ownerkey.Reveal(key, file.Schema)
		require.NoError(t, err)
		seen[string(own[file.Schema.Encrypted.Ring.LogN])] = true
	}
	assert.Len(t, seen, 2)
}

var errFull = errors.New("the disk is full")

// disk takes that many bytes.
type disk int

func (d *disk) Write(data []byte) (int, error) {
	*d -= disk(len(data))
	if *d < 0 {
		return 0, errFull
	}
	return len(data), nil
}

func TestWritingStopsEarly(t *testing.T) {
	d, _ := draft(t, ownerkey.New())
	var done int64
	count := func(bytes int64) { done += bytes }
	require.ErrorIs(t, d.Write(t.Context(), new(disk(d.Size()/10)), count), errFull)
	assert.Less(t, done, d.Size()/2)
	require.ErrorIs(t, d.Write(t.Context(), new(disk(d.Size()-1)), count), errFull, "the checksum did not fit")

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, d.Write(ended, new(disk(d.Size())), count), context.Canceled)
}
