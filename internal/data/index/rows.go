package index

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/big"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

// list holds many strings of bytes in one.
type list struct {
	data   []byte
	starts []int // and then the end
}

func newList(count, bytes int) *list {
	return &list{make([]byte, 0, bytes), make([]int, 1, count+1)}
}

func (l *list) len() int          { return len(l.starts) - 1 }
func (l *list) at(i int32) []byte { return l.data[l.starts[i]:l.starts[i+1]] }

// end ends a string, which has been appended to data.
func (l *list) end() { l.starts = append(l.starts, len(l.data)) }

// rows has the entry and the key of each row of a table.
type rows struct{ entries, keys *list }

func encode(ctx context.Context, codec pages.Codec, t *table.Table) (rows, error) {
	const spare = 8 // pages.AppendNumber writes a whole word
	entryBytes, keyBytes := spare+t.Rows*codec.PositionBytes(), spare+t.Rows*codec.PositionBytes()
	var writers []cellWriter
	for i, source := range t.Columns {
		if codec.Holds(i) {
			c := &codec.Columns[i]
			writers, entryBytes = append(writers, writerOf(c, source)), entryBytes+columnBytes(c, source, t.Rows)
		}
	}
	for _, i := range codec.Key {
		keyBytes += columnBytes(&codec.Columns[i], t.Columns[i], t.Rows)
	}
	r := rows{newList(t.Rows, entryBytes), newList(t.Rows, keyBytes)}
	var e pages.Entry
	for row := range t.Rows {
		if row%4096 == 0 && ctx.Err() != nil {
			return r, ctx.Err()
		}
		r.entries.data = pages.AppendNumber(r.entries.data, uint64(row), codec.PositionBytes())
		for _, write := range writers {
			r.entries.data = write(r.entries.data, row)
		}
		r.entries.end()
		if _, err := codec.Read(&e, r.entries.at(int32(row))); err != nil {
			return r, err
		}
		r.keys.data = codec.AppendKey(r.keys.data, &e)
		r.keys.end()
	}
	return r, nil
}

// columnBytes is about what a column's cells take in entries, or in keys.
func columnBytes(c *schema.Column, source *table.Column, rows int) int {
	if c.Spelled() {
		return len(source.Data) + len(source.Data)/128 + rows
	}
	return rows * pages.CodeBytes(c)
}

// cellWriter appends a column's cell in one row.
type cellWriter func(entry []byte, row int) []byte

func writerOf(c *schema.Column, source *table.Column) cellWriter {
	if c.Spelled() {
		return func(entry []byte, row int) []byte {
			return pages.AppendText(entry, source.String(row), source.Null(row))
		}
	}
	width, code := pages.CodeBytes(c), codeWriter(c, source)
	return func(entry []byte, row int) []byte {
		if source.Null(row) {
			return append(entry, make([]byte, width)...)
		}
		return code(entry, row)
	}
}

// codeWriter is for cells that are neither spelled nor NULL.
func codeWriter(c *schema.Column, source *table.Column) cellWriter {
	width := pages.CodeBytes(c)
	switch {
	case c.Kind == table.Text:
		return func(entry []byte, row int) []byte {
			rank, _ := slices.BinarySearch(c.Values, source.String(row))
			return pages.AppendNumber(entry, uint64(c.First()+rank), width)
		}
	case source.Bigs == nil && width <= 8: // the difference fits 64 bits, so wrapping arithmetic finds it
		base := new(big.Int).And(c.Base, new(big.Int).SetUint64(math.MaxUint64)).Uint64()
		return func(entry []byte, row int) []byte {
			return pages.AppendNumber(entry, uint64(source.Ints[row])-base, width)
		}
	}
	return func(entry []byte, row int) []byte {
		return append(entry, new(big.Int).Sub(source.Number(row), c.Base).FillBytes(make([]byte, width))...)
	}
}

// sortByKey orders rows. Most comparisons are settled by the first 8 bytes in which
// any keys differ, which are therefore sorted together with the rows.
func sortByKey(order []int32, keys *list) {
	if len(order) == 0 {
		return
	}
	common := keys.at(order[0])
	for _, row := range order {
		common = common[:pages.SharedBytes(common, keys.at(row))]
	}
	type item struct {
		start uint64
		row   int32
	}
	items := make([]item, len(order))
	for i, row := range order {
		var start [8]byte
		copy(start[:], keys.at(row)[len(common):])
		items[i] = item{binary.BigEndian.Uint64(start[:]), row}
	}
	slices.SortFunc(items, func(a, b item) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return bytes.Compare(keys.at(a.row), keys.at(b.row))
	})
	for i, item := range items {
		order[i] = item.row
	}
}
