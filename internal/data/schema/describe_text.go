package schema

import (
	"bytes"
	"math/big"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// A text column's values are published when they are this few, and repeat.
const (
	maxValues      = 1024
	maxValuesBytes = 32 << 10
	maxValueBytes  = 256
	minRepeats     = 4
	maxAlphabet    = 4096
)

// describeText uses lists, of values, characters or tails, only if listed.
func (c *Column) describeText(source *table.Column, rows int, secret, listed bool) {
	if listed {
		values := distinct(source, rows, min(maxValues, rows/minRepeats))
		size, most := 0, 0
		for _, v := range values {
			size, most = size+len(v), max(most, len(v))
		}
		if values != nil && size <= maxValuesBytes && most <= maxValueBytes {
			c.useRanks(values)
			return
		}
	}
	c.Bytes, c.Chars = longest(source, rows), 1
	var lengths [countedChars + 1]int
	for row := range rows {
		text := source.String(row)
		chars := utf8.RuneCountInString(text)
		c.Chars = max(c.Chars, chars)
		lengths[min(chars, countedChars)]++
		for k := 0; !secret && len(text) > TierBytes<<k; k++ {
			if k == len(c.Longer) {
				c.Longer = append(c.Longer, 0)
			}
			c.Longer[k]++
		}
	}
	letters := alphabet(source.Data)
	c.CharBits = 7
	if len(letters) > 0 && letters[len(letters)-1] >= 1<<7 {
		c.CharBits = max(16, bits.Len32(uint32(letters[len(letters)-1]))/17*21)
	}
	if secret {
		c.Bytes = max(16, 1<<bits.Len(uint(c.Bytes-1)))
		c.Chars = c.Bytes
	} else if listed && len(letters) > 0 && len(letters) <= maxAlphabet {
		c.Alphabet, c.CharBits = string(letters), max(1, bits.Len(uint(len(letters)-1)))
	}
	c.KeyBits, c.CellBits = 8*c.Bytes, c.LengthBits()+8*c.Bytes
	if listed {
		c.cutTails(source, rows)
	}
	if listed && !secret {
		c.rankLengths(lengths[:])
	}
}

const (
	// countedChars is the length from which Content.Beyond tells no cells apart.
	countedChars = 1024
	// beyondCount is its most entries: the last is for half of the largest ring.
	beyondCount = 16
)

// rankLengths sets Beyond from the number of cells of each length.
func (c *Column) rankLengths(lengths []int) {
	longer := 0
	for chars, count := range slices.Backward(lengths) {
		if chars == countedChars {
			chars = c.Chars
		}
		for longer += count; longer > 1<<len(c.Beyond) && len(c.Beyond) < beyondCount; {
			c.Beyond = append(c.Beyond, chars)
		}
	}
}

// cutTails finds the shortest head whose tails are few and small enough to
// publish, and uses it if that saves a quarter of the key.
func (c *Column) cutTails(source *table.Column, rows int) {
	ending := make([]int, c.Bytes+1)
	for row := range rows {
		ending[len(source.String(row))]++
	}
	head, long, size := c.Bytes, 0, 0
	for head > 1 {
		long += ending[head]
		size += long
		if long > min(maxValues, rows/16) || size > maxValuesBytes {
			break
		}
		head--
	}
	if 4*(head+RankBytes) > 3*c.Bytes {
		return
	}
	for row := range rows {
		if text := source.String(row); len(text) > head {
			c.Tails = append(c.Tails, []byte(text[head:]))
		}
	}
	slices.SortFunc(c.Tails, bytes.Compare)
	c.Head, c.Tails, c.KeyBits = head, slices.CompactFunc(c.Tails, bytes.Equal), 8*(head+RankBytes)
}

func longest(source *table.Column, rows int) int {
	most := 1
	for row := range rows {
		most = max(most, len(source.String(row)))
	}
	return most
}

// alphabet returns the folded characters of text, in order.
func alphabet(text string) (letters []rune) {
	seen := new(big.Int)
	for _, r := range text {
		r = value.Fold(r)
		if seen.Bit(int(r)) == 0 {
			seen.SetBit(seen, int(r), 1)
			letters = append(letters, r)
		}
	}
	slices.Sort(letters)
	return letters
}
