package table

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func column(values ...any) (*Table, error) {
	rows := make([][]any, len(values))
	for i, v := range values {
		rows[i] = []any{v}
	}
	return FromValues("t", []string{"c"}, rows)
}

func TestFromValues(t *testing.T) {
	type age uint8
	evening := time.Date(1969, 12, 31, 23, 0, 0, 0, time.FixedZone("", -5*3600))
	for name, c := range map[string]struct {
		values []any
		kind   Kind
		scale  int
		want   string
	}{
		"integers":        {[]any{1, int8(-2), age(3), nil, true, int64(math.MinInt64)}, Integer, 0, "1 -2 3 NULL 1 -9223372036854775808"},
		"whole floats":    {[]any{2.0, json.Number("1.500e3"), json.Number("-0.0"), json.Number("100e-2")}, Integer, 0, "2 1500 0 1"},
		"decimals":        {[]any{0.1, float32(0.1), big.NewRat(-1, 8), 7, (*big.Rat)(nil)}, Decimal, 3, "0.1 0.1 -0.125 7 NULL"},
		"beyond 64 bits":  {[]any{uint64(math.MaxUint64), big.NewInt(1), nil}, Decimal, 0, "18446744073709551615 1 NULL"},
		"scale overflows": {[]any{int64(math.MaxInt64), 0.5}, Decimal, 1, "9223372036854775807 0.5"},
		"text":            {[]any{nil, "007", "", " e\u0301"}, Text, 0, "NULL 007   é"},
		"dates":           {[]any{evening, nil}, Date, 0, "1969-12-31 NULL"},
		"only NULL":       {[]any{nil}, Text, 0, "NULL"},
	} {
		t.Run(name, func(t *testing.T) {
			table, err := column(c.values...)
			require.NoError(t, err)
			built := table.Columns[0]
			cells := make([]string, table.Rows)
			for row := range cells {
				cells[row] = built.String(row)
				if built.Null(row) {
					cells[row] = "NULL"
				}
			}
			assert.Equal(t, c.want, strings.Join(cells, " "))
			assert.Equal(t, c.kind, built.Kind)
			assert.Equal(t, c.scale, built.Scale)
		})
	}
}

func TestFromValuesRefuses(t *testing.T) {
	for want, values := range map[string][]any{
		`column "c": row 3 holds string, but row 2 holds int`: {nil, 1, "1"},
		"row 1: \"NaN\" is not a finite number":               {math.NaN()},
		"1/3 has no finite decimal form":                      {big.NewRat(1, 3)},
		"not valid UTF-8":                                     {"\xff"},
		"cannot hold a []uint8":                               {[]byte("a")},
		"year 10000":                                          {time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)},
		"more than 700 digits":                                {json.Number("1e350"), json.Number("1e-350")},
	} {
		_, err := column(values...)
		require.ErrorContains(t, err, want)
	}
	_, err := column(math.MaxFloat64, math.SmallestNonzeroFloat64)
	require.NoError(t, err, "any floats fit together")
	_, err = FromValues("t", []string{"Été", "E\u0301TÉ"}, nil)
	require.ErrorContains(t, err, "columns 1 and 2 are both named")
	_, err = FromValues("t", []string{"a"}, [][]any{{1, 2}})
	require.ErrorContains(t, err, "row 1 has 2 values for 1 columns")
	_, err = FromValues("t", []string{""}, nil)
	require.ErrorContains(t, err, "is empty")
	_, err = FromValues("t", nil, nil)
	require.ErrorContains(t, err, "at least one column")
}

func TestNumbersAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	digits := func() string {
		return fmt.Sprint(random.Uint64()>>random.IntN(64)) + strings.Repeat("0", random.IntN(3))
	}
	for range 3000 {
		spellings := []any{json.Number("-" + digits()), json.Number(fmt.Sprintf("%s.%se%d", digits(), digits(), random.IntN(40)-20))}
		table, err := column(spellings...)
		require.NoError(t, err)
		c, least := table.Columns[0], 0
		for row, s := range spellings {
			want, _ := new(big.Rat).SetString(fmt.Sprint(s))
			got, ok := ParseNumber(c.String(row))
			require.True(t, ok)
			require.Zero(t, want.Cmp(got), s)
			decimals, _ := want.FloatPrec()
			least = max(least, decimals)
		}
		require.Equal(t, least, c.Scale, spellings)
	}
}

func TestParseNumber(t *testing.T) {
	for s, want := range map[string]string{"+5.": "5", ".5": "1/2", "\t007\n": "7", "-1E+2": "-100", "0e-400": "0"} {
		got, ok := ParseNumber(s)
		require.True(t, ok, s)
		assert.Equal(t, want, got.RatString())
	}
	for _, s := range []string{"", "-", ".", "e5", "1e", "1e401", "1e-999999999999", "1/2", "0x10", "1_0", "1,5", "Inf", strings.Repeat("1", 1001)} {
		_, ok := ParseNumber(s)
		assert.False(t, ok, s)
	}
}

func TestName(t *testing.T) {
	for path, want := range map[string]string{
		"dir/people.csv.gz": "people", "world-cities.CSV": "world_cities", "A.B c.csv": "A_B_c", "people.GZ": "people",
		"Zu\u0308rich.tsv": "Zürich", "祝日": "祝日", ".csv": "_csv", "-": "stdin",
	} {
		assert.Equal(t, want, Name(path))
	}
}
