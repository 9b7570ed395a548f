package cells_test

import (
	"context"
	"encoding/json"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

func all(string) bool { return true }

// eachDescription covers the three ways in which a table's columns are described.
func eachDescription(t *testing.T, test func(t *testing.T, s *schema.Schema, built *table.Table)) {
	day := func(year int) time.Time { return time.Date(year, 2, 3, 0, 0, 0, 0, time.UTC) }
	rows := [][]any{
		{int64(math.MinInt64), json.Number("1e30"), json.Number("-0.25"), day(1), "Zoë", "red"},
		{int64(math.MaxInt64), json.Number("-7"), json.Number("3"), day(2024), "", "Blue"},
		{0, nil, nil, nil, nil, nil},
		{-1, json.Number("18446744073709551616"), json.Number("1.5"), day(1970), "Zo", "amber"},
	}
	rows = slices.Repeat(rows, 20)
	for i := range 30 { // too many names to publish, of which one is long
		rows = append(rows, []any{i, i, i, day(1999), "name " + strings.Repeat("y", 1+i/29*70) + string(rune('A'+i)), "red"})
	}
	built, err := table.FromValues("t", []string{"int", "big", "price", "day", "name", "colour"}, rows)
	require.NoError(t, err)
	for name, s := range map[string]*schema.Schema{
		"plain":     schema.Describe(built, "clear", schema.Policy{Search: all, Return: all}),
		"two-sided": schema.Describe(built, "clear", schema.Policy{TwoSided: true, Search: all, Return: all}),
		"encrypted": schema.DescribeEncrypted(built, "clear", func(int) bool { return true }),
	} {
		t.Run(name, func(t *testing.T) { test(t, s, built) })
	}
}

// fill returns each word of a source. It asks in two pieces, as a server does for each part.
func fill(source *cells.Source, list []words.Word, rows int) []he.SlotVector {
	out := make([]he.SlotVector, len(list))
	for w := range out {
		out[w] = make(he.SlotVector, rows)
		source.Fill(out[w][:1], w, 0)
		source.Fill(out[w][1:], w, 1)
	}
	return out
}

func TestWordsJoinToTheCellsAgain(t *testing.T) {
	eachDescription(t, func(t *testing.T, s *schema.Schema, built *table.Table) {
		for _, widths := range []words.Widths{words.Computed(65537), words.Computed(1<<26 + 1), words.Stored(65537, 7)} {
			for column := range s.Columns {
				c := &s.Columns[column]
				list := widths.OfCell(c, column)
				source, err := cells.NewSource(t.Context(), s, cells.Columns(s, built), list, nil)
				require.NoError(t, err)
				filled := fill(source, list, s.Rows)
				for row := range s.Rows {
					got, err := words.Read(c, list, func(w int) uint64 { return filled[w][row] })
					require.NoError(t, err)
					require.Equal(t, value.Cell(built.Columns[column], row), got, "row %d of %s", row, c.Name)
				}
			}
		}
	})
}

// The client finds a constant's key from the schema, and the server a row's from its cell.
func TestKeysAreThoseThatTheClientFinds(t *testing.T) {
	eachDescription(t, func(t *testing.T, s *schema.Schema, built *table.Table) {
		const width = 3 // digits then straddle bytes and limbs
		for _, c := range cells.Columns(s, built) {
			for row := range s.Rows {
				if c.Source.Null(row) {
					continue
				}
				key, digit := new(big.Int), make([]uint64, 1)
				for shift := 0; shift < c.KeyBits; shift += width {
					c.Key(digit, row, shift, min(width, c.KeyBits-shift))
					key.Or(key, new(big.Int).Lsh(new(big.Int).SetUint64(digit[0]), uint(shift)))
				}
				from, to := schema.Domain{Column: c.Column}.Range(value.Cell(c.Source, row))
				require.Equal(t, from.String(), key.String(), "row %d of %s", row, c.Name)
				require.Equal(t, to.String(), key.Add(key, big.NewInt(1)).String())
			}
		}
	})
}

func TestOnlyWordsOfZerosAreEmpty(t *testing.T) {
	eachDescription(t, func(t *testing.T, s *schema.Schema, built *table.Table) {
		const name = 4
		list := words.Computed(65537).OfCell(&s.Columns[name], name)
		source, err := cells.NewSource(t.Context(), s, cells.Columns(s, built), list, nil)
		require.NoError(t, err)
		for w, filled := range fill(source, list, s.Rows) {
			for _, rows := range [][2]int{{0, 64}, {0, s.Rows}, {63, 65}, {s.Rows - 1, s.Rows}} {
				if source.Empty(w, rows[0], rows[1]) {
					require.Zero(t, slices.Max(filled[rows[0]:rows[1]]), "word %d in rows %v", w, rows)
				}
			}
			assert.Equal(t, list[w].Over > 0, source.Empty(w, 0, 64), "the long cell is in a later row")
		}
	})
}

func TestFormulasAreSummedLikeColumns(t *testing.T) {
	built, err := table.FromValues("t", []string{"count", "price"}, [][]any{{3, 1.25}, {-2, 10}, {nil, 4}, {7, nil}})
	require.NoError(t, err)
	s := schema.Describe(built, "clear", schema.Policy{Search: all, Return: all})
	product := shape.Formula{Operator: "*", Operands: []shape.Formula{{Column: 0}, {Column: 1}}}
	less := shape.Formula{Operator: "-", Operands: []shape.Formula{{Column: 0}, {Number: big.NewInt(5), Scale: 1}}}
	q := &shape.Shape{Totals: []shape.Total{{Of: product, Sum: true}, {Of: shape.Formula{Column: 1}, Sum: true}, {Of: less, Sum: true}}}
	layout := words.NewLayout(s, q, words.Computed(65537))
	source, err := cells.NewSource(t.Context(), s, cells.Columns(s, built), layout.Words, q.Totals)
	require.NoError(t, err)

	sums := make([]uint64, len(layout.Words))
	for w, filled := range fill(source, layout.Words, s.Rows) {
		for _, x := range filled {
			sums[w] += x
		}
	}
	for i, want := range []string{"-16.25", "15.25", "6.5"} {
		f := layout.Fields[i]
		assert.Equal(t, want, words.Sum(f.Column, layout.Words[f.From+1:f.To], sums[f.From+1:f.To], sums[f.From]).String())
		assert.Equal(t, i != 1, source.Name(f.From) == "", "a formula's words differ from query to query, and must not be cached")
	}

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = cells.NewSource(ended, s, cells.Columns(s, built), layout.Words, q.Totals)
	require.ErrorIs(t, err, context.Canceled)
}
