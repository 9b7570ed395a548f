package words_test

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

const prime = 65537

func number(kind table.Kind, scale int, low, high int64) schema.Column {
	c := schema.Column{Kind: kind, Nullable: true, Content: schema.Content{Scale: scale}}
	c.SetRange(big.NewInt(low), big.NewInt(high))
	return c
}

func text(bytes int, longer ...int) schema.Column {
	c := schema.Column{Kind: table.Text, Nullable: true, Content: schema.Content{Bytes: bytes, Longer: longer}}
	c.CellBits = c.LengthBits() + 8*bytes
	return c
}

// spelled returns a cell of text as one number: its length plus one, then its bytes.
func spelled(c *schema.Column, s string) *big.Int {
	code := new(big.Int)
	for i := len(s) - 1; i >= 0; i-- {
		code.Lsh(code, 8).Add(code, big.NewInt(int64(s[i])))
	}
	return code.Lsh(code, uint(c.LengthBits())).Add(code, big.NewInt(int64(len(s)+1)))
}

func wordOf(code *big.Int, w words.Word) uint64 {
	x := new(big.Int).Rsh(code, uint(w.Shift))
	return x.And(x, big.NewInt(1<<w.Width-1)).Uint64()
}

func read(c schema.Column, code *big.Int) (value.Value, error) {
	list := words.Computed(prime).OfCell(&c, 0)
	return words.Read(&c, list, func(i int) uint64 { return wordOf(code, list[i]) })
}

func TestReadJoinsACell(t *testing.T) {
	price, name := number(table.Decimal, 2, -500, 1<<40), text(9)
	colour := schema.Column{Kind: table.Text, Nullable: true, KeyBits: 2, CellBits: 2, Content: schema.Content{Values: []string{"blue", "red"}}}
	for want, c := range map[string]struct {
		column schema.Column
		code   *big.Int
	}{
		"-5":          {price, big.NewInt(1)},
		"1234567.89":  {price, big.NewInt(123456789 + 501)},
		"1970-01-03":  {number(table.Date, 0, 0, 9), big.NewInt(3)},
		"red":         {colour, big.NewInt(2)},
		"":            {name, spelled(&name, "")},
		"Zoë\x00 Lee": {name, spelled(&name, "Zoë\x00 Lee")},
	} {
		got, err := read(c.column, c.code)
		require.NoError(t, err, want)
		assert.False(t, got.IsNull(), want)
		assert.Equal(t, want, got.String())

		got, err = read(c.column, new(big.Int))
		require.NoError(t, err)
		assert.True(t, got.IsNull(), "the code 0 is NULL")
	}

	_, err := read(colour, big.NewInt(3))
	require.ErrorIs(t, err, words.ErrCell, "a rank past the values")
	_, err = read(name, big.NewInt(11))
	require.ErrorIs(t, err, words.ErrCell, "a length past the column's")
	_, err = read(name, spelled(&name, "\xff"))
	require.ErrorIs(t, err, words.ErrCell, "not UTF-8")
	_, err = words.Read(&price, words.Computed(prime).OfCell(&price, 0), func(int) uint64 { return 1 << 16 })
	require.ErrorIs(t, err, words.ErrCell, "a word past its width")
}

func TestLayoutCoversEachCellOnce(t *testing.T) {
	s := &schema.Schema{Columns: []schema.Column{number(table.Integer, 0, 1, 1<<20-1), text(3)}}
	rows := &shape.Shape{Columns: []int{0, 1}, MaxRows: 1}
	assert.Equal(t, []words.Word{
		{Kind: words.Row},
		{Kind: words.Cell, Width: 16}, {Kind: words.Cell, Shift: 16, Width: 4},
		{Kind: words.Cell, Column: 1, Width: 16}, {Kind: words.Cell, Column: 1, Shift: 16, Width: 11},
	}, words.NewLayout(s, rows, words.Computed(prime)).Words)

	totals := &shape.Shape{Totals: []shape.Total{{Of: shape.Formula{Column: 1}}, {Sum: true}}}
	stored := words.NewLayout(s, totals, words.Stored(prime, 8))
	assert.Equal(t, []words.Word{
		{Kind: words.Row}, {Kind: words.Present, Column: 1}, {Kind: words.Present},
		{Kind: words.Cell, Width: 8}, {Kind: words.Cell, Shift: 8, Width: 8}, {Kind: words.Cell, Shift: 16, Width: 4},
	}, stored.Words)
	assert.Equal(t, []words.Field{{Column: &s.Columns[1], From: 1, To: 2}, {Column: &s.Columns[0], From: 2, To: 6}}, stored.Fields)

	for _, q := range []*shape.Shape{rows, totals} {
		for _, widths := range []words.Widths{words.Computed(prime), words.Computed(786433), words.Stored(prime, 8)} {
			assert.Len(t, words.NewLayout(s, q, widths).Words, int(words.Count(s, q, widths)))
		}
	}
}

func TestSumAddsTheBaseForEachCell(t *testing.T) {
	c := number(table.Decimal, 1, -30, 1000)
	list := words.Stored(prime, 8).OfCell(&c, 0)
	sums := make([]uint64, len(list))
	for _, stored := range []int64{-30, 1000, 255} {
		for i, w := range list {
			sums[i] += wordOf(big.NewInt(stored+31), w)
		}
	}
	assert.Equal(t, "122.5", words.Sum(&c, list, sums, 3).String())
	assert.True(t, words.Sum(&c, list, make([]uint64, len(list)), 0).IsNull())
}

func TestAFormulasCodesHoldAllItsResults(t *testing.T) {
	s := &schema.Schema{Columns: []schema.Column{number(table.Integer, 0, -7, 5), number(table.Decimal, 2, -300, 20)}}
	for _, operator := range []string{"+", "-", "*"} {
		c := words.Describe(s, shape.Formula{Operator: operator, Operands: []shape.Formula{{Column: 0}, {Column: 1}}})
		assert.Equal(t, 2, c.Scale)
		for _, x := range []int64{-7, 5} {
			for _, y := range []int64{-300, 20} {
				want := map[string]int64{"+": 100*x + y, "-": 100*x - y, "*": x * y}[operator]
				got, _ := words.Apply(operator, big.NewInt(x), 0, big.NewInt(y), 2)
				require.Equal(t, want, got.Int64())
				assert.Positive(t, want-c.Base.Int64(), "0 is the code of NULL")
				assert.Less(t, want-c.Base.Int64(), int64(1)<<c.CellBits)
			}
		}
	}
}

func TestLongCellsNeedSumsOnlyForTheirNumber(t *testing.T) {
	long := "a cell of more than thirty-two bytes, by ten"
	cells, positions := []string{"short", long, "", "tiny"}, []uint64{2, 3, 700, 65536}
	f, err := field.New(prime)
	require.NoError(t, err)
	decode := func(c schema.Column, damage uint64) ([]value.Value, error) {
		list := words.Computed(prime).OfCell(&c, 0)
		require.Equal(t, schema.TierBytes, list[len(list)-1].Over)
		sums := make([][]uint64, len(list))
		for i, w := range list {
			sums[i] = make([]uint64, len(cells)+1)
			if w.Over > 0 {
				sums[i] = sums[i][:2]
			}
			for j := range sums[i] {
				for k, cell := range cells {
					sums[i][j] = f.Add(sums[i][j], f.Mul(wordOf(spelled(&c, cell), w), f.Pow(positions[k], uint64(j))))
				}
			}
		}
		sums[len(sums)-1][1] += damage
		return words.NewReader(words.PowerSums(f, sums), positions).Column(&c, list, 0)
	}
	got, err := decode(text(len(long), 1), 0)
	require.NoError(t, err)
	assert.Equal(t, []value.Value{value.String("short"), value.String(long), value.String(""), value.String("tiny")}, got)

	_, err = decode(text(len(long), 1), 1)
	require.ErrorIs(t, err, field.ErrInconsistent, "a spare sum disagrees")
	_, err = decode(text(len(long), 0), 0)
	require.ErrorIs(t, err, words.ErrCell, "more long cells than the schema counts")
}
