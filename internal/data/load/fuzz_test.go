package load

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/unicode/norm"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/numeral"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// checkRead holds that any input gives a sound table or an error, and no message
// that could drive a terminal.
func checkRead(t *testing.T, content string, o Options) {
	loaded, report, err := Read(t.Context(), "t", strings.NewReader(content), o)
	if err != nil {
		require.Contains(t, err.Error(), "\nhint: ")
		require.NotContains(t, err.Error(), "\x1b")
		return
	}
	require.False(t, strings.ContainsAny(strings.Join(report.Notes, ""), "\x1b\n"))
	for _, c := range loaded.Columns {
		requireKeysAgree(t, loaded, c)
		require.Equal(t, loaded.Rows, len(c.Ints)+len(c.Bigs)+len(c.Ends))
		for row := range loaded.Rows {
			s := c.String(row)
			require.True(t, utf8.ValidString(s) && norm.NFC.IsNormalString(s), "%q", s)
		}
	}
}

// requireKeysAgree holds that the stored key of each cell is the one that a client
// works out for it.
func requireKeysAgree(t *testing.T, loaded *table.Table, c *table.Column) {
	offered := value.Offered(&table.Table{Rows: loaded.Rows, Columns: []*table.Column{c}}, func(_ string, role table.Role) bool { return role == table.Key }).Columns
	for row := range loaded.Rows {
		want := value.Cell(c, row).Declared(c.Traits).Key(c.Traits)
		require.Zero(t, value.Compare(want, value.Cell(offered[len(offered)-1], row)), "%q", c.String(row))
	}
}

func FuzzRead(f *testing.F) {
	for i, c := range slices.Concat(readings, rowReadings, typeReadings, formReadings) {
		f.Add(c.content, byte(i))
	}
	for _, c := range faults {
		f.Add(c.content, byte(0))
	}
	options := []Options{
		{}, {Header: "none"}, {Header: "2"}, {Format: "json"}, {Encoding: "shift_jis"}, {Encoding: "utf-16"},
		{Decimal: ",", DateOrder: "ymd", Nulls: []string{"0"}}, typed("a", "integer"), typed("a", "date"),
	}
	f.Fuzz(func(t *testing.T, content string, choice byte) {
		checkRead(t, content, options[int(choice)%len(options)])
	})
}

func FuzzSheet(f *testing.F) {
	book := workbookOf(f, [][]any{{"a", table.DateOf(0)}}, nil)
	f.Add(sheetXML)
	f.Add(`<row><c s="1"><v>45322.5</v></c></row>`)
	f.Fuzz(func(t *testing.T, sheet string) { checkRead(t, withSheet(t, book, sheet), Options{}) })
}

// FuzzCell holds that a cell written by encoding/csv comes back, and that what is
// taken for a number has a value.
func FuzzCell(f *testing.F) {
	for _, cell := range []string{"a\"b\r\n", "1,234.5", "1.234,5e3", "−１ 234", "12,34,567", "3 Jan 2024"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, style := range []numeral.Styles{numeral.Point, numeral.Comma} {
			if numeral.Read(text).Styles&style != 0 {
				_, ok := numeral.Value(text, style)
				require.True(t, ok)
			}
		}
		if !utf8.ValidString(text) {
			return
		}
		var content strings.Builder
		require.NoError(t, csv.NewWriter(&content).WriteAll([][]string{{"a", "b"}, {"1", text}, {"2", "x"}}))
		got, _ := read(t, content.String(), Options{Encoding: "utf-8", Separator: ",", Header: "1"})
		want := norm.NFC.String(grid.Trim(text))
		if want == "" {
			want = "~"
		}
		require.Equal(t, "a integer: 1|2; b text: "+want+"|x", got)
	})
}
