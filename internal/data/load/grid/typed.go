package grid

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/gopdq/gopdq/internal/data/load/report"
)

// PutTyped sets a row of a column that has a declared Type.
func (c *Column) PutTyped(row int, text string) (err error) {
	switch {
	case len(text) > MaxCell:
		err = errors.New("the cell is longer than the limit of 1 MiB\nhint: shorten it, or leave the column out")
	case !utf8.ValidString(text):
		err = errors.New("the text is not valid UTF-8\nhint: mend that cell")
	default:
		c.PutExact(row, Cell{text, c.Declared.Type.Storage()})
		return nil
	}
	return fmt.Errorf("row %d, column %s: %w", row+1, report.Quote(c.Name), err)
}

// SpellFloat returns the fewest digits that tell a float from others of its size.
func SpellFloat(x float64, bits int) string {
	if x == 0 {
		x = math.Abs(x)
	}
	return strconv.FormatFloat(x, 'f', -1, bits)
}

// Bytes returns the size of all the cells' text.
func (g *Grid) Bytes() (size int64) {
	for _, c := range g.Columns {
		size += int64(c.Bytes)
	}
	return size
}
