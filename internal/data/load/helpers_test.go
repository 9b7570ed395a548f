package load

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"

	"github.com/gopdq/gopdq/internal/data/table"
)

// dump writes each column as "name type: cell|cell", with ~ for NULL.
func dump(t *table.Table) string {
	columns := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		cells := make([]string, t.Rows)
		for row := range cells {
			cells[row] = c.String(row)
			if c.Null(row) {
				cells[row] = "~"
			}
		}
		columns[i] = c.Name + " " + c.Kind.String() + ": " + strings.Join(cells, "|")
	}
	return strings.Join(columns, "; ")
}

// read returns the table's dump, and the notes.
func read(t *testing.T, content string, o Options) (dumped, notes string) {
	t.Helper()
	loaded, report, err := Read(t.Context(), "t", strings.NewReader(content), o)
	require.NoError(t, err)
	return dump(loaded), strings.Join(report.Notes, "\n")
}

func encoded(t testing.TB, e encoding.Encoding, text string) string {
	t.Helper()
	out, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return out
}

func gzipped(t testing.TB, content string) string {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(content))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return out.String()
}

// workbookOf writes the rows to Sheet1, and lets edit change the file.
func workbookOf(t testing.TB, rows [][]any, edit func(*excelize.File)) string {
	t.Helper()
	f := excelize.NewFile()
	defer f.Close()
	for i, row := range rows {
		place, err := excelize.CoordinatesToCellName(1, i+1)
		require.NoError(t, err)
		require.NoError(t, f.SetSheetRow("Sheet1", place, &row))
	}
	if edit != nil {
		edit(f)
	}
	out, err := f.WriteToBuffer()
	require.NoError(t, err)
	return out.String()
}

// databaseOf returns the SQLite file that the script makes.
func databaseOf(t testing.TB, script string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "made.db")
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	_, err = db.Exec("PRAGMA synchronous = OFF; " + script)
	require.NoError(t, err)
	require.NoError(t, db.Close())
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}
