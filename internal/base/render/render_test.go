package render

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func printed(t *testing.T, format Format, o Options, columns []string, rows ...[]any) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, Write(&out, format, columns, slices.Values(rows), o))
	return out.String()
}

func TestFormats(t *testing.T) {
	columns := []string{"name", "n", "day"}
	rows := [][]any{
		{"東京", json.Number("-12345678901234567890.5"), time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC)},
		{"a,\"b\"", int64(7), nil},
		{"", 1e21, nil},
	}
	for format, want := range map[Format]string{
		Table: `name                         n  day
-----  -----------------------  ----------
東京   -12345678901234567890.5  2024-01-31
a,"b"                        7  NULL
        1000000000000000000000  NULL
`,
		CSV: `name,n,day
東京,-12345678901234567890.5,2024-01-31
"a,""b""",7,
"",1000000000000000000000,
`,
		JSON: `[
  {"name": "東京", "n": -12345678901234567890.5, "day": "2024-01-31"},
  {"name": "a,\"b\"", "n": 7, "day": null},
  {"name": "", "n": 1000000000000000000000, "day": null}
]
`,
	} {
		assert.Equal(t, want, printed(t, format, Options{}, columns, rows...))
	}
	assert.Equal(t, "[]\n", printed(t, JSON, Options{}, columns))
	assert.Equal(t, "a\n\"\"\n\"\"\n", printed(t, CSV, Options{}, []string{"a"}, []any{nil}, []any{math.NaN()}))
}

func TestFormulasAreGuarded(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "+A1": "'+A1", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "＝1": "'＝1", "\tx": "\"'\tx\"",
		"-2.5": "-2.5", "-": "-", "a=b": "a=b", "a;=1": `"a;=1"`,
	} {
		assert.Equal(t, want+"\n"+want+"\n", printed(t, CSV, Options{}, []string{cell}, []any{cell}))
	}
	assert.Equal(t, "=a\n=1\n", printed(t, CSV, Options{Raw: true}, []string{"=a"}, []any{"=1"}))
}

func TestControlCharacters(t *testing.T) {
	const nasty = "a\x1b[2J\r\x7f\u009b\u202e\u2028z"
	assert.Equal(t, `a\x1b[2J\r\x7f\u009b\u202e\u2028z\n\xff`, Safe(nasty+"\n\xff"))
	for _, format := range []Format{Table, CSV, JSON} {
		out := printed(t, format, Options{Terminal: true}, []string{nasty}, []any{nasty})
		assert.False(t, strings.ContainsAny(out, "\x1b\r\x7f\u009b\u202e\u2028"), format)
	}
	assert.Contains(t, printed(t, CSV, Options{}, []string{"a"}, []any{nasty}), nasty, "a file gets the cell as it is")

	var back []map[string]string
	require.NoError(t, json.Unmarshal([]byte(printed(t, JSON, Options{}, []string{nasty}, []any{nasty + "\\\n😀"})), &back))
	assert.Equal(t, []map[string]string{{nasty: nasty + "\\\n😀"}}, back)
}

func TestLongCellIsWholeAndPadsNothing(t *testing.T) {
	long := strings.Repeat("x", 10_500)
	assert.Equal(t, "a  b\n-  -\n"+long+"  1\ny  2\n", printed(t, Table, Options{}, []string{"a", "b"}, []any{long, "1"}, []any{"y", "2"}))
}

func TestErrors(t *testing.T) {
	for want, row := range map[string][]any{"cannot print a bool": {true}, "is not a number": {json.Number("[1]")}, "2 values for 1": {nil, nil}} {
		require.ErrorContains(t, Write(io.Discard, JSON, []string{"a"}, slices.Values([][]any{row}), Options{}), want)
	}
	reader, closed := io.Pipe()
	require.NoError(t, reader.Close())
	endless := func(yield func([]any) bool) {
		for more := true; more; {
			more = yield([]any{"x"})
		}
	}
	require.ErrorIs(t, Write(closed, CSV, []string{"a"}, endless, Options{}), io.ErrClosedPipe)

	format, err := ParseFormat("JSON")
	require.NoError(t, err)
	assert.Equal(t, JSON, format)
	_, err = ParseFormat("xml")
	require.ErrorContains(t, err, "hint: use table, csv or json")
}

func TestGuardingIsToldOnce(t *testing.T) {
	for raw, want := range map[bool]int{false: 1, true: 0} {
		told, rows := 0, [][]any{{"plain"}, {"=1"}, {"+2"}}
		require.NoError(t, Write(io.Discard, CSV, []string{"a"}, slices.Values(rows), Options{Raw: raw, Guarded: func() { told++ }}))
		assert.Equal(t, want, told)
	}
}
