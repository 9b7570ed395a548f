package pdq

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// keyed reads a table from its cells in the column key, beside the ids from 0.
func keyed(t *testing.T, types map[string]string, cells ...string) *Table {
	text := "id,key\n"
	for id, cell := range cells {
		text += strconv.Itoa(id) + "," + cell + "\n"
	}
	table, err := Read(t.Context(), "t", strings.NewReader(text), ReadOptions{Types: types})
	require.NoError(t, err)
	return table
}

func (s *stock) compact(t *testing.T, o CompactOptions) {
	t.Helper()
	_, err := Compact(t.Context(), s.path, s.key, o)
	require.NoError(t, err)
}

func TestCompactKeepsInfinities(t *testing.T) {
	tiny.Rings(t)
	for _, o := range []EncryptOptions{{Engine: "clear"}, byKey} {
		s := newStock(t, keyed(t, nil, "inf", "3", "-inf"), o)
		want := [][]any{{int64(0), "inf"}, {int64(1), int64(3)}, {int64(2), "-inf"}}
		assert.Equal(t, want, decrypted(t, s.open(t), s.key))
		s.compact(t, CompactOptions{})
		assert.Equal(t, want, decrypted(t, s.open(t), s.key))
		assert.Equal(t, want[:1], outcomeOf(t, s.client(t), Query{SQL: "SELECT * WHERE key = 'inf'"}).rows)
	}
}
