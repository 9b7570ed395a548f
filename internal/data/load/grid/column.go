package grid

import (
	"encoding/binary"
	"iter"
	"strings"

	"github.com/gopdq/gopdq/internal/data/table"
)

// Storage is the type that a file gives a cell.
type Storage uint8

// The types. A cell of any but asText has the plain spelling of its value.
const (
	AsText Storage = iota
	AsNumber
	AsFloat // a number that SQLite stores as REAL; it may be +Inf or -Inf
	AsTruth // 1 or 0
	AsBlob  // 0x and the bytes in lower-case hexadecimal
	nullRun

	storageBits = 3
)

// Cell is one that is not NULL.
type Cell struct {
	Text    string
	Storage Storage
}

// IsNumber reports whether the file stores the cell as a number.
func (c Cell) IsNumber() bool { return c.Storage != AsText && c.Storage != AsBlob }

// Declaration is what a database says of a column.
type Declaration struct {
	Affinity  table.Affinity // empty for text
	Collation table.Collation
	Boolean   bool
	// Type is set by a source that holds every cell to its column's type.
	Type Type
}

// Type is a column's declared type. The zero Type is none.
type Type uint8

// The types. A number is spelled as it prints, or as +Inf, -Inf or NaN. A date or
// timestamp is in ISO form.
const (
	Texts Type = iota + 1
	Integers
	Decimals // floats too: they never divide as integers
	Booleans
	Moments // dates or timestamps
	Blobs
)

// Storage returns that of the type's cells.
func (t Type) Storage() Storage {
	return [...]Storage{Integers: AsNumber, Decimals: AsFloat, Booleans: AsTruth, Blobs: AsBlob}[t]
}

// Column packs its cells in chunks that are never copied. A cell is a varint
// of its length and storage, then its text; a run of NULLs is a varint alone.
type Column struct {
	Name     string
	Role     table.Role
	Declared Declaration
	Filled   int // cells that are not NULL
	Bytes    int // of their text

	position int // in the file, from 1
	chunks   []string
	open     strings.Builder
	rows     int // up to the last cell that is not NULL
}

// Put sets a row below those set so far. An empty cell stays NULL.
func (c *Column) Put(row int, value Cell) {
	if value.Text != "" {
		c.PutExact(row, value)
	}
}

// PutExact is put for a file in which empty text is not NULL.
func (c *Column) PutExact(row int, value Cell) {
	if need := len(value.Text) + 2*binary.MaxVarintLen32; c.open.Cap()-c.open.Len() < need {
		size := min(2*c.open.Cap(), 1<<20)
		c.seal()
		c.open.Grow(max(size, need, 256))
	}
	if row > c.rows {
		c.writeHead(row-c.rows, nullRun)
	}
	c.writeHead(len(value.Text), value.Storage)
	c.open.WriteString(value.Text)
	c.rows, c.Filled, c.Bytes = row+1, c.Filled+1, c.Bytes+len(value.Text)
}

func (c *Column) writeHead(length int, s Storage) {
	head := length<<storageBits | int(s)
	for ; head >= 0x80; head >>= 7 {
		c.open.WriteByte(byte(head) | 0x80)
	}
	c.open.WriteByte(byte(head))
}

func (c *Column) seal() {
	if c.open.Len() > 0 {
		c.chunks = append(c.chunks, c.open.String())
		c.open.Reset()
	}
}

// Release frees the cells.
func (c *Column) Release() { c.chunks = nil }

// Cells yields the cells that are not NULL, with their rows.
func (c *Column) Cells() iter.Seq2[int, Cell] {
	c.seal()
	return func(yield func(int, Cell) bool) {
		row := 0
		for _, chunk := range c.chunks {
			for at := 0; at < len(chunk); {
				head := 0
				for shift, more := 0, true; more; shift, at = shift+7, at+1 {
					head, more = head|int(chunk[at]&0x7f)<<shift, chunk[at] >= 0x80
				}
				length, s := head>>storageBits, Storage(head&(1<<storageBits-1))
				if s == nullRun {
					row += length
					continue
				}
				if !yield(row, Cell{chunk[at : at+length], s}) {
					return
				}
				row, at = row+1, at+length
			}
		}
	}
}
