// Package pages is the format of an index: its entries and their keys, the sealed
// pages that hold them, and the directory of the pages. docs/wire.md gives the bytes.
package pages

import (
	"encoding/binary"
	"errors"
	"math/big"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// Codec reads and writes the entries of one index. An entry is a row's position in
// the table, and then its cells. A spelled cell is its length plus one, or 0 for
// NULL, and its bytes. Any other is its code, as in an answer of a scan. Positions
// and codes are big-endian, in the fewest bytes that their column needs.
type Codec struct {
	*schema.Schema
	// Key lists the columns of the key.
	Key []int
}

// Entry is a row of an index.
type Entry struct {
	Position int
	// Cells has, for each column, a code or a text. It is nil for a spelled NULL,
	// and for a column that pages do not hold.
	Cells [][]byte
}

// Holds reports whether entries have a column's cells: if those may be returned and
// are not computed, or are part of the key.
func (c Codec) Holds(column int) bool {
	return !c.Columns[column].NoReturn && c.Columns[column].Role != table.Computed || slices.Contains(c.Key, column)
}

// PositionBytes returns the width of a position.
func (c Codec) PositionBytes() int { return max(1, (bits.Len(uint(c.Rows))+7)/8) }

// CodeBytes returns the width of a column's codes.
func CodeBytes(c *schema.Column) int { return (c.CellBits + 7) / 8 }

// AppendNumber appends the low bytes of x, big-endian.
func AppendNumber(data []byte, x uint64, width int) []byte {
	return binary.BigEndian.AppendUint64(data, x<<(64-8*width))[:len(data)+width]
}

// AppendText appends a spelled cell.
func AppendText(data []byte, text string, null bool) []byte {
	if null {
		return append(data, 0)
	}
	return append(binary.AppendUvarint(data, uint64(len(text))+1), text...)
}

// ErrEntry reports bytes that are no entry of the index.
var ErrEntry = errors.New("a row is cut short")

// Read sets e to the entry at the start of data, and returns what follows it.
func (c Codec) Read(e *Entry, data []byte) (rest []byte, err error) {
	width := c.PositionBytes()
	if len(data) < width {
		return nil, ErrEntry
	}
	e.Position, e.Cells = 0, e.Cells[:0]
	for _, b := range data[:width] {
		e.Position = e.Position<<8 | int(b)
	}
	data = data[width:]
	for i := range c.Columns {
		var cell []byte
		if c.Holds(i) {
			if cell, data, err = readCell(&c.Columns[i], data); err != nil {
				return nil, err
			}
		}
		e.Cells = append(e.Cells, cell)
	}
	return data, nil
}

func readCell(c *schema.Column, data []byte) (cell, rest []byte, err error) {
	if c.Spelled() {
		return CutText(data)
	}
	return cut(data, uint64(CodeBytes(c)))
}

// CutText returns the spelled cell at the start of data, which is nil for NULL, and
// what follows it.
func CutText(data []byte) (cell, rest []byte, err error) {
	head, read := binary.Uvarint(data)
	switch {
	case read <= 0:
		return nil, nil, ErrEntry
	case head == 0:
		return nil, data[read:], nil
	}
	return cut(data[read:], head-1)
}

func cut(data []byte, size uint64) (cell, rest []byte, err error) {
	if size > uint64(len(data)) {
		return nil, nil, ErrEntry
	}
	return data[:size], data[size:], nil
}

// Values returns the cells of an entry, by column.
func (c Codec) Values(e *Entry) ([]value.Value, error) {
	row := make([]value.Value, len(e.Cells))
	for i, cell := range e.Cells {
		var err error
		switch column := &c.Columns[i]; {
		case cell == nil:
		case !column.Spelled():
			row[i], err = words.Coded(column, new(big.Int).SetBytes(cell))
		case utf8.Valid(cell):
			row[i] = value.String(string(cell))
		default:
			err = words.ErrCell
		}
		if err != nil {
			return nil, err
		}
	}
	return row, nil
}
