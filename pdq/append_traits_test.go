package pdq

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func TestAColumnOfBitsTakesOtherNumbers(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, keyed(t, nil, "0", "1"), byKey)
	s.append(t, keyed(t, nil, "2"))
	for range 2 {
		assert.Equal(t, [][]any{{int64(1)}, {int64(2)}}, outcomeOf(t, s.client(t), Query{SQL: "SELECT key WHERE key"}).rows)
		s.compact(t, CompactOptions{DeleteWhere: "NOT key"})
	}
}

func TestNewDatesThatDoNotSortAsTextAreNotOrdered(t *testing.T) {
	tiny.Rings(t)
	asText, later := map[string]string{"key": "text"}, Query{SQL: "SELECT key WHERE key BETWEEN '2024-02-01' AND '2030'"}
	for _, odd := range []string{"12/31/2025", "2024-02-01T09:00", "2024-02-01 9:00", "2024-02-01 09:00+05:00"} {
		s := newStock(t, keyed(t, nil, "2024-01-01 10:00", "soon", "2024-01-02"), byKey)
		s.append(t, keyed(t, asText, "2024-03-01 08:00:00", "never", "2024-04-01"))
		assert.Len(t, outcomeOf(t, s.client(t), later).rows, 2)
		s.append(t, keyed(t, asText, odd))
		_, err := s.client(t).Query(t.Context(), later)
		require.ErrorContains(t, err, "would be ordered as text", odd)
	}
}

func TestNewTimeZonesGetTheirNote(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, keyed(t, nil, "2024-01-01 10:00"), byKey)
	s.append(t, keyed(t, nil, "2024-01-02 10:00+05:00"))
	result, err := s.client(t).Query(t.Context(), Query{SQL: "SELECT key WHERE key = '2024-01-02 10:00'"})
	require.NoError(t, err)
	assert.Contains(t, strings.Join(result.Notes, "\n"), "names no time zone")
}

func TestANewNumberTooLongForItsKeyIsRefused(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, keyed(t, nil, "1e200"), byKey)
	_, err := Append(t.Context(), s.path, newTable(t, []string{"id", "key"}, [][]any{{1, Decimal("0." + strings.Repeat("7", 699))}}), s.key)
	require.ErrorIs(t, err, ErrOption)
}
