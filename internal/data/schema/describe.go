package schema

import (
	"crypto/rand"
	"maps"
	"math/big"
	"math/bits"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/data/table"
)

// maxRankedNumbers bounds the numbers that an encrypted column lists to rank them.
const maxRankedNumbers = 1 << 17

// The stored forms of the dates that have a four-digit year.
var (
	firstDay = table.Days(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC))
	lastDay  = table.Days(time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC))
)

// Policy is what a table's owner allows.
type Policy struct {
	TwoSided       bool
	Search, Return func(column string) bool
}

// Describe returns the schema of a table in the clear. Of a two-sided table's
// columns, and of any that may not be returned, it shows the width, rounded up,
// how they compare, and nothing else of the cells.
func Describe(t *table.Table, engine string, policy Policy) *Schema {
	s := &Schema{Name: t.Name, Engine: engine, Rows: t.Rows, Salt: make([]byte, 16), TwoSided: policy.TwoSided}
	rand.Read(s.Salt)
	for _, source := range t.Columns {
		c := Column{Name: source.Name, Kind: source.Kind, NoSearch: !policy.Search(source.Name), NoReturn: !policy.Return(source.Name)}
		secret := policy.TwoSided || c.NoReturn
		c.describeTraits(source, t.Rows, secret)
		c.Nullable = secret || slices.Contains(source.Nulls, true)
		if source.Kind == table.Text {
			c.describeText(source, t.Rows, secret, !secret)
		} else {
			c.describeNumbers(source, t.Rows, secret)
		}
		s.Columns = append(s.Columns, c)
		if !policy.TwoSided && c.Role == table.Shown {
			s.Size += csvBytes(source, t.Rows)
		}
	}
	s.fit(t, MaxBytes-spareBytes, MaxElements-spareElements)
	return s
}

// DescribeEncrypted returns the schema of a table about to be encrypted, with its
// Content still in place. Every stored key bit is costly, so a searchable
// column's keys are ranks, unless its numbers are nearly as short or are too
// many to download.
func DescribeEncrypted(t *table.Table, engine string, search func(column int) bool) *Schema {
	s := &Schema{Engine: engine, Rows: t.Rows, Salt: make([]byte, 16)} // the file's own name will be the table's
	rand.Read(s.Salt)
	for i, source := range t.Columns {
		c := Column{Name: source.Name, Kind: source.Kind, Nullable: true, NoSearch: !search(i)}
		c.describeTraits(source, t.Rows, false)
		if source.Kind != table.Text {
			c.describeNumbers(source, t.Rows, false)
		}
		if c.NoSearch {
			if source.Kind == table.Text {
				c.Bytes = longest(source, t.Rows)
				c.CellBits = c.LengthBits() + 8*c.Bytes
			}
			c.KeyBits = 0
		} else if source.Kind == table.Text {
			c.useRanks(distinct(source, t.Rows, t.Rows))
		} else if values := distinct(source, t.Rows, maxRankedNumbers); values != nil && bits.Len(uint(len(values)))+2 < c.KeyBits {
			c.useRanks(values)
		}
		s.Columns = append(s.Columns, c)
	}
	return s
}

func (c *Column) describeTraits(source *table.Column, rows int, secret bool) {
	c.Role, c.Traits = source.Role, source.Traits
	c.NoReturn = c.NoReturn || c.Role == table.Key
	if secret {
		c.Obstacle = ""
		if c.Bits {
			c.Collation = ""
		}
	} else if c.Kind == table.Text && c.Role != table.Key {
		c.Spelling = spellingOf(source, rows)
	}
}

func (c *Column) useRanks(values []string) {
	if len(values) == 0 {
		values = []string{""} // an empty list would not survive JSON
	}
	c.Values, c.KeyBits = values, max(1, bits.Len(uint(len(values)-1+c.First())))
	if c.Kind == table.Text {
		c.CellBits = c.KeyBits
	}
}

// LengthBits is the width of the length that leads a spelled cell. It holds the
// number of bytes plus one, or 0 for NULL.
func (c *Column) LengthBits() int { return bits.Len(uint(c.Bytes + 1)) }

func (c *Column) describeNumbers(source *table.Column, rows int, secret bool) {
	low, high := extremes(source, rows)
	switch {
	case secret && c.Kind == table.Date:
		low, high = big.NewInt(firstDay), big.NewInt(lastDay)
	case secret:
		width := (max(low.BitLen(), high.BitLen()) + 16) / 16 * 16
		high = new(big.Int).Lsh(big.NewInt(1), uint(width-1))
		high.Sub(high, big.NewInt(1))
		low = new(big.Int).Neg(high)
	}
	c.Scale = source.Scale
	c.SetRange(low, high)
	c.Chars = len(time.DateOnly)
	if c.Kind != table.Date {
		c.Chars = max(len(low.String()), len(high.String()), c.Scale+2) + min(c.Scale, 1)
	}
	c.Alphabet, c.CharBits = "-.0123456789", 4
}

// SetRange gives codes to the stored numbers from low to high.
func (c *Column) SetRange(low, high *big.Int) {
	c.Base = new(big.Int).Sub(low, big.NewInt(int64(c.First())))
	c.CellBits = max(1, new(big.Int).Sub(high, c.Base).BitLen())
	c.KeyBits = c.CellBits
}

func extremes(source *table.Column, rows int) (low, high *big.Int) {
	least, most := -1, -1
	less := func(i, j int) bool { return source.Ints[i] < source.Ints[j] }
	if source.Bigs != nil {
		less = func(i, j int) bool { return source.Bigs[i].Cmp(source.Bigs[j]) < 0 }
	}
	for row := range rows {
		if source.Null(row) {
			continue
		}
		if least < 0 || less(row, least) {
			least = row
		}
		if most < 0 || less(most, row) {
			most = row
		}
	}
	if least < 0 {
		return new(big.Int), new(big.Int)
	}
	return source.Number(least), source.Number(most)
}

// distinct returns the column's values in order, or nil if there are none or
// more than limit.
func distinct(source *table.Column, rows, limit int) []string {
	first := map[string]int{}
	for row := range rows {
		if !source.Null(row) {
			first[source.String(row)] = row
			if len(first) > limit {
				return nil
			}
		}
	}
	if source.Kind == table.Text {
		return slices.Sorted(maps.Keys(first))
	}
	return slices.SortedFunc(maps.Keys(first), func(a, b string) int {
		return source.Number(first[a]).Cmp(source.Number(first[b]))
	})
}

// csvBytes estimates a column's share of a CSV file from a sample of its rows.
func csvBytes(source *table.Column, rows int) int64 {
	size := int64(len(source.Name) + 1 + rows + len(source.Data))
	if source.Kind != table.Text {
		step := rows/4096 + 1
		for row := 0; row < rows; row += step {
			size += int64(step * len(source.String(row)))
		}
	}
	return size
}
