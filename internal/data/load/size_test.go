package load

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/window"
)

func TestLongCellsComeBackWhole(t *testing.T) {
	for _, size := range []int{3 << 10, 10<<10 + 1, grid.MaxCell} {
		long := strings.Repeat("汉,\"\n", size/6-1)
		long += strings.Repeat("x", size-len(long))
		for _, content := range []string{
			"a,b\n1,\"" + strings.ReplaceAll(long, `"`, `""`) + "\"\n2,y\n",
			fmt.Sprintf(`{"a":1,"b":%q} {"a":2,"b":"y"}`, long),
		} {
			got, _ := read(t, content, Options{})
			require.Zero(t, strings.Compare("a integer: 1|2; b text: "+long+"|y", got), "%d bytes: %.40q", size, got)
		}
	}
}

// Each byte of a row in turn falls on the end of the first window.
func TestWindowEnds(t *testing.T) {
	for _, c := range []struct{ head, row, want string }{
		{"a,b\r\n%s,1\r\n", "\"é\"\"\r\nz\" ,2\r\nw,3\r\n", "|é\"\r\nz|w; b integer: 1|2|3"},
		{`[{"a":"%s","b":1}`, ",\r\n" + `{"a" : "é\"", "b":22}]`, "|é\"; b integer: 1|22"},
	} {
		for shift := range len(c.row) + 1 {
			filler := strings.Repeat("x", window.SampleBytes-shift-len(c.head)+2)
			got, _ := read(t, fmt.Sprintf(c.head, filler)+c.row, Options{})
			require.Equal(t, c.want, strings.TrimPrefix(got, "a text: "+filler))
		}
	}
}

func TestLateCodePage(t *testing.T) {
	got, notes := read(t, "a,b\n"+strings.Repeat("some plain text,1\n", 70_000)+"Zo\xeb,2\n", Options{})
	assert.Contains(t, got, "|Zoë; ")
	assert.Contains(t, notes, "Windows-1252")
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	for _, c := range []struct {
		start string
		rest  endless
		want  string
	}{
		{"a,b\n1,", 'x', "line 2, column 2: the cell is longer"},
		{"a,b\n1,\"", '\n', "line 2, column 2: the cell is longer"},
		{"a,b\n1,\"", '"', "line 2, column 2: the cell is longer"},
		{`{"a":"`, 'x', "the row is longer"},
		{strings.Repeat("a,", grid.MaxColumns+1), 'x', "4,096 columns"},
	} {
		_, _, err := Read(t.Context(), "t", io.MultiReader(strings.NewReader(c.start), c.rest), Options{})
		require.ErrorContains(t, err, c.want)
	}
}

func TestLimits(t *testing.T) {
	rows := "a,b\n" + strings.Repeat("1,2\n", 300_000)
	for _, c := range []struct {
		content, want string
		lower         func(*grid.Limits)
	}{
		{rows, "1,000 rows", func(l *grid.Limits) { l.Rows = 1000 }},
		{rows, "1,000 cells", func(l *grid.Limits) { l.Cells = 1000 }},
		{rows, "larger than the limit", func(l *grid.Limits) { l.Bytes = 1000 }},
		{gzipped(t, rows), "200 times its size", func(l *grid.Limits) { l.Free = 1000 }},
		{workbookOf(t, nil, nil), "unpacks to more than", func(l *grid.Limits) { l.Free, l.Ratio = 0, 1 }},
	} {
		l, err := newLoader(t.Context(), "t", Options{})
		require.NoError(t, err)
		c.lower(&l.file.Limits)
		_, err = l.load("t", strings.NewReader(c.content))
		require.ErrorContains(t, err, c.want)
	}
}

func TestFailedReadIsNotAShortTable(t *testing.T) {
	for _, start := range []string{"", "a\n1\n", "a\né\n", `{"a":1}`, "a\n" + strings.Repeat("1\n", window.SampleBytes)} {
		_, _, err := Read(t.Context(), "t", io.MultiReader(strings.NewReader(start), iotest.ErrReader(io.ErrUnexpectedEOF)), Options{})
		require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := Read(ctx, "t", endless('\n'), Options{})
	require.ErrorIs(t, err, context.Canceled)
}

func BenchmarkLoad(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			content := []byte("id,name,city,born,balance\n")
			for i := range rows {
				content = fmt.Appendf(content, "%d,Name %d,Zürich,19%02d-03-%02d,%d.%02d\n", 1_000_000+i, i%977, i%100, 1+i%28, i%9973-1000, i%100)
			}
			b.SetBytes(int64(len(content)))
			b.ReportAllocs()
			for b.Loop() {
				loaded, _, err := Read(b.Context(), "t", bytes.NewReader(content), Options{})
				require.NoError(b, err)
				require.Equal(b, rows, loaded.Rows)
			}
		})
	}
}
