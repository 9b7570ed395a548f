package batches

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

func FuzzEntry(f *testing.F) {
	body, checksum := Entry([]byte("rows"))
	f.Add(slices.Concat(body, checksum, body))
	f.Fuzz(func(t *testing.T, log []byte) {
		length, _ := Next(bytes.NewReader(log), 0, int64(len(log)))
		if _, _, rest, err := Cut(log); err == nil {
			require.EqualValues(t, len(log)-len(rest), length, "a whole entry is taken for a torn one")
		}
	})
}

func FuzzBatch(f *testing.F) {
	rows, err := table.FromValues("t", []string{"n", "text", "day"}, [][]any{{1.5, "", time.Unix(0, 0).UTC()}, {nil, "é", nil}})
	require.NoError(f, err)
	all := func(string) bool { return true }
	s := schema.Describe(rows, "clear", schema.Policy{Search: all, Return: all})
	batch, err := Encode(s, rows)
	require.NoError(f, err)
	f.Add(batch)
	f.Fuzz(func(t *testing.T, batch []byte) {
		rows, err := Decode(s, batch)
		if err != nil {
			return
		}
		canonical, err := Encode(s, rows)
		require.NoError(t, err)
		again, err := Decode(s, canonical)
		require.NoError(t, err)
		encoded, err := Encode(s, again)
		require.NoError(t, err)
		require.Equal(t, canonical, encoded)
	})
}
