package load

import (
	"bytes"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/table"
)

func parquetOf[Row any](t testing.TB, rows []Row, options ...parquet.WriterOption) string {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, parquet.Write(&out, rows, options...))
	return out.String()
}

type typedRow struct {
	Code   string    `parquet:"code"`
	Day    int32     `parquet:"day,date"`
	Iso    string    `parquet:"iso,dict"`
	Big    uint64    `parquet:"big"`
	Small  uint32    `parquet:"small"`
	Price  int64     `parquet:"price,decimal(2:18)"`
	Wide   [9]byte   `parquet:"wide,decimal(1:20)"`
	Single float32   `parquet:"single"`
	Flag   *bool     `parquet:"flag"`
	At     time.Time `parquet:"at,timestamp(nanosecond)"`
	Clock  int32     `parquet:"clock,time(millisecond)"`
	ID     [16]byte  `parquet:"id,uuid"`
	Raw    []byte    `parquet:"raw"`
	Tags   []string  `parquet:"tags,list"`
	None   *string   `parquet:"none"`
}

var typedRows = []typedRow{
	{
		"007", -1, "2024-01-31", math.MaxUint64, math.MaxUint32, 700, [9]byte{0xff}, 1.1, new(true),
		time.Date(1969, 12, 31, 23, 59, 59, 5, time.UTC), 86_400_000, [16]byte{15: 1}, []byte("hi"), []string{"a"}, nil,
	},
	{Iso: "2024-02-01", At: time.Unix(0, 0), Clock: 1500, Price: -100, Raw: []byte{}},
}

func TestParquetKeepsItsDeclaredTypes(t *testing.T) {
	want := "code text: 007|; day date: 1969-12-31|1970-01-01; iso text: 2024-01-31|2024-02-01; big decimal: 18446744073709551615|0; " +
		"small integer: 4294967295|0; price decimal: 7|-1; wide decimal: -1844674407370955161.6|0; single decimal: 1.1|0; flag integer: 1|~; " +
		"at text: 1969-12-31 23:59:59.000000005Z|1970-01-01 00:00:00Z; clock text: 24:00:00|00:00:01.5; " +
		"id text: 00000000-0000-0000-0000-000000000001|00000000-0000-0000-0000-000000000000; raw text: 0x6869|0x; none text: ~|~"
	for _, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw} {
		for _, version := range []int{1, 2} {
			got, notes := read(t, parquetOf(t, typedRows, parquet.Compression(codec), parquet.DataPageVersion(version), parquet.MaxRowsPerRowGroup(1)), Options{})
			assert.Equal(t, want, got, "%v, version %d", codec, version)
			assert.Contains(t, notes, `column "tags": left out`)
		}
	}
	loaded, _, err := Read(t.Context(), "t", strings.NewReader(gzipped(t, parquetOf(t, typedRows))), Options{Types: map[string]string{"raw": "text"}})
	require.NoError(t, err)
	assert.Contains(t, dump(loaded), "raw text: hi|;")
	assert.Equal(t, []table.Collation{table.Boolean, table.Instant}, []table.Collation{loaded.Columns[8].Collation, loaded.Columns[9].Collation})
}

func TestWhatATypeCannotHoldKeepsItsSpellingWithANote(t *testing.T) {
	type row struct {
		X    float64
		Day  int32 `parquet:"Day,date"`
		Name string
	}
	file := parquetOf(t, []row{{math.NaN(), 3_000_000, "e\u0301"}, {1e21, 0, ""}})
	got, notes := read(t, file, Options{})
	assert.Equal(t, "X text: NaN|1000000000000000000000; Day text: 10183-09-21|1970-01-01; Name text: é|", got)
	for _, note := range []string{"--null NaN", "outside the years", "normal form C"} {
		assert.Contains(t, notes, note)
	}
	got, _ = read(t, file, Options{Nulls: []string{"NaN"}})
	assert.Contains(t, got, "X decimal: ~|1000000000000000000000")

	_, _, err := Read(t.Context(), "t", strings.NewReader(parquetOf(t, []row{{Name: "\xff"}})), Options{})
	assert.ErrorContains(t, err, `row 1, column "Name": the text is not valid UTF-8`)
}

func TestDamagedParquetIsAnError(t *testing.T) {
	type row struct{ Name string }
	for _, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Lz4Raw} {
		file := parquetOf(t, []row{{"A"}, {"Smith"}, {"Z"}}, parquet.Compression(codec))
		at := strings.Index(file, "Smith")
		for _, broken := range []string{file[:len(file)-1], file[:20] + file[40:], file[:at] + "T" + file[at+1:]} {
			_, _, err := Read(t.Context(), "t", strings.NewReader(broken), Options{})
			assert.ErrorContains(t, err, "the Parquet file is damaged")
		}
	}
}

func FuzzParquet(f *testing.F) {
	f.Add(parquetOf(f, typedRows, parquet.Compression(&parquet.Lz4Raw)))
	f.Fuzz(func(t *testing.T, file string) {
		l, err := newLoader(t.Context(), "t", Options{Format: "parquet"})
		require.NoError(t, err)
		l.file.Limits.Rows, l.file.Limits.Bytes = 1000, 1<<20
		if loaded, _, err := only(l.load("t", strings.NewReader(file))); err == nil {
			require.NotEmpty(t, dump(loaded))
		}
	})
}
