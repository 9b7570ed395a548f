package pages_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

type stretch struct {
	from string
	rows int
}

func read(data []byte) (all []stretch, long []byte, err error) {
	long, err = pages.ReadDirectory(data, func(from []byte, rows int) { all = append(all, stretch{string(from), rows}) })
	return all, long, err
}

var stretches = []stretch{{"", 3}, {"a", 0}, {"abcdefg", 1000}, {"abcdefg" + strings.Repeat("x", 200), 1}, {"b", 2}}

func directory() []byte {
	var w pages.DirectoryWriter
	for _, s := range stretches {
		w.Stretch([]byte(s.from), s.rows)
	}
	return w.Finish([]byte("long"))
}

func TestADirectoryReadsBackOrFails(t *testing.T) {
	data := directory()
	got, long, err := read(data)
	require.NoError(t, err)
	assert.Equal(t, stretches, got)
	assert.Equal(t, "long", string(long))
	for cut := range len(data) - len(long) {
		_, _, err := read(data[:cut])
		require.ErrorIs(t, err, pages.ErrDirectory, "cut at %d", cut)
	}
}

func TestASealBindsAPageToItsPlace(t *testing.T) {
	page := append([]byte("rows"), make([]byte, pages.Overhead)...)
	seal := pages.NewSeal([]byte("secret"), []byte("salt"), 1)
	seal.Close(page, 7)
	plain, err := seal.Open(page, 7)
	require.NoError(t, err)
	assert.Equal(t, "rows", string(plain))
	_, err = seal.Open(page, 8)
	require.ErrorIs(t, err, pages.ErrSeal)
	for _, other := range []pages.Seal{
		pages.NewSeal(nil, []byte("salt"), 1), pages.NewSeal([]byte("secret"), []byte("pepper"), 1), pages.NewSeal([]byte("secret"), []byte("salt"), 2),
	} {
		_, err := other.Open(page, 7)
		require.ErrorIs(t, err, pages.ErrSeal)
	}
}

func FuzzDirectory(f *testing.F) {
	f.Add(directory())
	f.Fuzz(func(t *testing.T, data []byte) {
		all, long, err := read(data)
		if err != nil {
			return
		}
		var w pages.DirectoryWriter
		for _, s := range all {
			w.Stretch([]byte(s.from), s.rows)
		}
		again, rest, err := read(w.Finish(long))
		require.NoError(t, err)
		assert.Equal(t, all, again)
		assert.Equal(t, string(long), string(rest))
	})
}

func FuzzEntry(f *testing.F) {
	t, err := table.FromValues("t", []string{"n", "text", "kind"}, slices.Concat(
		slices.Repeat([][]any{{-5, nil, "a"}}, 8), [][]any{{300, "one", "b"}, {nil, "two", nil}, {1, "six", "a"}}))
	require.NoError(f, err)
	all := func(string) bool { return true }
	codec := pages.Codec{Schema: schema.Describe(t, "clear", schema.Policy{Search: all, Return: all}), Key: []int{1, 0}}
	f.Add([]byte("\x09\x00\x07\x04one\x01"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var e pages.Entry
		rest, err := codec.Read(&e, data)
		if err != nil {
			return
		}
		assert.Less(t, len(rest), len(data))
		key := codec.AppendKey(nil, &e)
		assert.Len(t, key, codec.PartBytes(0, key)+codec.PartBytes(1, nil)+codec.PositionBytes())
		if row, err := codec.Values(&e); err == nil {
			assert.Equal(t, string(e.Cells[1]), row[1].Text)
		}
	})
}
