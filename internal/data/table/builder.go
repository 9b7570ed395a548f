package table

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// ErrDigits says that a column's numbers pass [MaxDigits].
var ErrDigits = fmt.Errorf("the numbers span more than %d digits", MaxDigits)

// Builder fills a column whose length is known, in the order of its rows.
type Builder struct {
	column Column
	rows   int
	row    int
	text   strings.Builder
	exps   []int16          // each number's exponent; nil while all are 0
	large  map[int]*big.Int // by row, the digits that Ints cannot hold
}

// NewBuilder starts a column. Integer and Decimal mean the same here: the
// values decide between them.
func NewBuilder(name string, kind Kind, rows int) *Builder {
	b := &Builder{column: Column{Name: norm.NFC.String(name), Kind: kind}, rows: rows}
	if kind == Text {
		b.column.Ends = make([]int, rows)
	} else {
		b.column.Ints = make([]int64, rows)
	}
	return b
}

// Grow makes room for that many bytes of text.
func (b *Builder) Grow(bytes int) { b.text.Grow(bytes) }

// AddNull appends NULL.
func (b *Builder) AddNull() {
	if b.column.Nulls == nil {
		b.column.Nulls = make([]bool, b.rows)
	}
	b.column.Nulls[b.row] = true
	if b.column.Kind == Text {
		b.column.Ends[b.row] = b.text.Len()
	}
	b.row++
}

// AddText appends valid UTF-8 to a Text column.
func (b *Builder) AddText(s string) { b.AddExact(norm.NFC.String(s)) }

// AddExact is AddText for a Key column, whose text must not be normalised again.
func (b *Builder) AddExact(s string) {
	b.text.WriteString(s)
	b.column.Ends[b.row] = b.text.Len()
	b.row++
}

// AddDate appends days since 1970-01-01 to a Date column.
func (b *Builder) AddDate(days int64) {
	b.column.Ints[b.row] = days
	b.row++
}

// AddNumber appends to an Integer or Decimal column.
func (b *Builder) AddNumber(n Number) {
	b.column.Ints[b.row] = n.small
	if n.large != nil {
		if b.large == nil {
			b.large = map[int]*big.Int{}
		}
		b.large[b.row] = n.large
	}
	if n.exp != 0 {
		if b.exps == nil {
			b.exps = make([]int16, b.rows)
		}
		b.exps[b.row] = int16(n.exp)
		b.column.Scale = max(b.column.Scale, -n.exp)
	}
	b.row++
}

// Column ends the building. It fails only with [ErrDigits].
func (b *Builder) Column() (*Column, error) {
	c := b.column
	c.Data = b.text.String()
	if c.Kind == Text || c.Kind == Date {
		return &c, nil
	}
	if c.Scale > MaxDigits {
		return nil, ErrDigits
	}
	if b.fits() {
		for row, exp := range b.exps {
			c.Ints[row], _ = shiftSmall(c.Ints[row], int(exp)+c.Scale)
		}
	} else {
		c.Bigs = make([]*big.Int, b.rows)
		for row, small := range c.Ints {
			zeros := c.Scale
			if b.exps != nil {
				zeros += int(b.exps[row])
			}
			c.Bigs[row] = Number{small: small, large: b.large[row]}.shifted(zeros)
			if c.Bigs[row].CmpAbs(power(MaxDigits)) >= 0 {
				return nil, ErrDigits
			}
		}
		c.Ints = nil
	}
	c.Kind = Decimal
	if c.Scale == 0 && c.Bigs == nil {
		c.Kind = Integer
	}
	return &c, nil
}

// fits reports whether every number fits 64 bits at the column's scale.
func (b *Builder) fits() bool {
	for row, exp := range b.exps {
		if _, ok := shiftSmall(b.column.Ints[row], int(exp)+b.column.Scale); !ok {
			return false
		}
	}
	return b.large == nil
}

// New joins columns of that many rows into a table, after checking the names.
func New(name string, rows int, columns []*Column) (*Table, error) {
	if len(columns) == 0 {
		return nil, errors.New("a table needs at least one column")
	}
	if err := checkName(name); err != nil {
		return nil, fmt.Errorf("the table's name %w", err)
	}
	seen := make(map[string]int, len(columns))
	for i, c := range columns {
		if err := checkName(c.Name); err != nil {
			return nil, fmt.Errorf("the name of column %d %w", i+1, err)
		}
		if first, ok := seen[Fold(c.Name)]; ok {
			return nil, fmt.Errorf("columns %d and %d are both named %q\nhint: names ignore letter case; rename one", first+1, i+1, c.Name)
		}
		seen[Fold(c.Name)] = i
	}
	return &Table{Name: norm.NFC.String(name), Rows: rows, Columns: columns}, nil
}
