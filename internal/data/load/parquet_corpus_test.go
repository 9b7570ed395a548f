package load

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/table"
)

// corpus is the folder data of apache/parquet-testing. What these tests expect is
// from the notes and the CSV files there.
type corpus string

func openCorpus(t *testing.T) corpus {
	folder := os.Getenv("PARQUET_TEST_DATA")
	if folder == "" {
		t.Skip("PARQUET_TEST_DATA does not name the folder data of apache/parquet-testing")
	}
	return corpus(folder)
}

// columns returns a file's cells by column, with "" for NULL.
func (c corpus) columns(t *testing.T, name string) (columns [][]string) {
	loaded, _, err := File(t.Context(), filepath.Join(string(c), name+".parquet"), Options{})
	require.NoError(t, err)
	for _, column := range loaded.Columns {
		cells := make([]string, loaded.Rows)
		for row := range cells {
			cells[row] = column.String(row)
		}
		columns = append(columns, cells)
	}
	return columns
}

func TestCorpusIsReadUnlessNothingInItIsFlat(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(string(openCorpus(t)), "*.parquet"))
	require.NoError(t, err)
	paths = slices.DeleteFunc(paths, regexp.MustCompile(`corrupt|malformed`).MatchString)
	flat := 0
	for _, path := range paths {
		if _, _, err := File(t.Context(), path, Options{}); err != nil {
			require.ErrorContains(t, err, "only lists, maps and structs")
		} else {
			flat++
		}
	}
	t.Logf("%d of %d files have flat columns", flat, len(paths))
	assert.Greater(t, flat, 50)
}

func TestCorpusEqualsItsCSVFiles(t *testing.T) {
	c := openCorpus(t)
	for _, name := range []string{"delta_binary_packed", "delta_byte_array", "delta_encoding_optional_column", "delta_encoding_required_column"} {
		text, err := os.ReadFile(filepath.Join(string(c), name+"_expect.csv"))
		require.NoError(t, err)
		rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
		require.NoError(t, err)
		want := make([][]string, len(rows[0]))
		for _, row := range rows[1:] {
			for i, cell := range row {
				want[i] = append(want[i], cell)
			}
		}
		assert.Equal(t, want, c.columns(t, name), name)
	}
}

func TestCorpusAgreesAcrossEncodings(t *testing.T) {
	c := openCorpus(t)
	for _, alike := range [][]string{
		{"lz4_raw_compressed", "hadoop_lz4_compressed", "non_hadoop_lz4_compressed"},
		{"lz4_raw_compressed_larger", "hadoop_lz4_compressed_larger"},
		{"int32_decimal", "int64_decimal", "byte_array_decimal", "fixed_length_decimal", "fixed_length_decimal_legacy"},
		{"datapage_v1-uncompressed-checksum", "datapage_v1-snappy-compressed-checksum"},
		{"data_index_bloom_encoding_stats", "data_index_bloom_encoding_with_length"},
		{"alltypes_tiny_pages", "alltypes_tiny_pages_plain"},
	} {
		for _, name := range alike[1:] {
			assert.Equal(t, c.columns(t, alike[0]), c.columns(t, name), name)
		}
	}
	for pair := range slices.Chunk(c.columns(t, "byte_stream_split_extended.gzip"), 2) {
		assert.Len(t, pair[0], 200)
		assert.Equal(t, pair[0], pair[1])
	}
}

func TestCorpusHasTheValuesOfItsNotes(t *testing.T) {
	c := openCorpus(t)
	spark := []string{4: "", 5: ""}
	for i, micros := range map[int]int64{0: 1704141296123456, 1: 1704070800000000, 2: 253402225200000000, 3: 1735599600000000, 5: 9089380393200000000} {
		spark[i] = time.UnixMicro(micros).UTC().Format(time.DateTime + ".999999")
	}
	for name, want := range map[string][]string{
		"int96_from_spark":                  spark,
		"nan_in_stats":                      {"1", "NaN"},
		"float16_zeros_and_nans":            {"", "0", "NaN"},
		"float16_nonzeros_and_nans":         {"", "1", "-2", "NaN", "0", "-1", "0", "2"},
		"datapage_v2_empty_datapage.snappy": {""},
		"page_v2_empty_compressed":          make([]string, 10),
	} {
		assert.Equal(t, want, c.columns(t, name)[0], name)
	}
	for name, want := range map[string]string{
		"int32_with_null_pages":   "275 NULL of 1000, from -2136906554 to 2145722375",
		"fixed_length_byte_array": "105 NULL of 1000, from 0x00000001 to 0x000003e8",
	} {
		all := c.columns(t, name)[0]
		cells := slices.DeleteFunc(slices.Clone(all), func(cell string) bool { return cell == "" })
		slices.SortFunc(cells, compareCells)
		assert.Equal(t, want, fmt.Sprintf("%d NULL of %d, from %s to %s", len(all)-len(cells), len(all), cells[0], cells[len(cells)-1]))
	}
	assert.Len(t, c.columns(t, "concatenated_gzip_members")[0], 513)
	assert.Equal(t, "🚀Kevin Bacon", slices.Max(c.columns(t, "binary_truncated_min_max")[2]))
	assert.Equal(t, "0xffff0102", slices.Max(c.columns(t, "binary_truncated_min_max")[3]))
	for _, cells := range c.columns(t, "sort_columns") {
		assert.Equal(t, cells[:3], cells[3:])
	}
	for _, cells := range c.columns(t, "floating_orders_nan_count") {
		assert.Equal(t, slices.Repeat([]string{"NaN"}, 10), cells[20:30])
	}
}

func compareCells(a, b string) int {
	if x, ok := table.ParseNumber(a); ok {
		y, _ := table.ParseNumber(b)
		return x.Cmp(y)
	}
	return strings.Compare(a, b)
}
