package load

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
)

// withSheet returns a workbook whose first sheet has that XML.
func withSheet(t testing.TB, book, sheet string) string {
	t.Helper()
	archive, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	require.NoError(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range archive.File {
		if !strings.HasSuffix(part.Name, "/sheet1.xml") {
			require.NoError(t, w.Copy(part))
			continue
		}
		content, err := w.CreateHeader(&zip.FileHeader{Name: part.Name})
		require.NoError(t, err)
		_, err = io.WriteString(content, sheet)
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return out.String()
}

func TestWorkbookShowsValuesNotFormats(t *testing.T) {
	rows := [][]any{
		{"Report"},
		nil,
		{nil, "zip", "share", "day", "at", "clock", "ok", "id", "typed"},
		{nil, 501, 0.123456, 45322, time.Date(2024, 1, 31, 10, 30, 0, 0, time.UTC), 0.75, true, int64(1234567890123456789), "12"},
	}
	book := workbookOf(t, rows, func(f *excelize.File) {
		for place, code := range map[string]string{"B4": "00000", "C4": `[Red]0.0% "daily"`, "D4": `[$-407]d\.mmm`, "F4": "h:mm"} {
			style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &code})
			require.NoError(t, err)
			require.NoError(t, f.SetCellStyle("Sheet1", place, place, style))
		}
	})
	got, _ := read(t, book, Options{})
	assert.Equal(t, "zip text: 00501; share decimal: 0.123456; day date: 2024-01-31; at text: 2024-01-31 10:30:00; "+
		"clock text: 18:00:00; ok integer: 1; id integer: 1234567890123456789; typed integer: 12", got)
}

func TestWorkbookFrom1904(t *testing.T) {
	got, _ := read(t, workbookOf(t, [][]any{{"a"}}, func(f *excelize.File) {
		require.NoError(t, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
		require.NoError(t, f.SetCellValue("Sheet1", "A2", time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC)))
	}), Options{})
	assert.Equal(t, "a date: 2024-01-31", got)
}

func TestWorkbookSheets(t *testing.T) {
	book := workbookOf(t, nil, func(f *excelize.File) {
		for _, name := range []string{"Cover", "Hidden", "First", "Second"} {
			_, err := f.NewSheet(name)
			require.NoError(t, err)
			require.NoError(t, f.SetSheetCol(name, "A1", &[]any{name, 1}))
		}
		require.NoError(t, f.SetSheetCol("First", "B1", &[]any{"b", 2}))
		require.NoError(t, f.SetSheetVisible("Hidden", false))
	})
	got, notes := read(t, book, Options{})
	assert.Equal(t, "First integer: 1; b integer: 2", got)
	assert.Contains(t, notes, `--sheet names another: "Cover", "Second"`)
	got, _ = read(t, book, Options{Sheet: "hidden"})
	assert.Equal(t, "Hidden integer: 1", got)
	_, _, err := Read(t.Context(), "t", strings.NewReader(book), Options{Sheet: "Third"})
	require.ErrorIs(t, err, ErrOption)
}

const sheetXML = `<worksheet><sheetData>
<row><c t="s"><v>0</v></c><c t="inlineStr"><is><r><t>b_x000A_</t></r><r><t>c</t></r><rPh><t>no</t></rPh></is></c></row>
<row r="3"><c r="A3"><f>1+1</f></c><c s="9"><v>0.10000000000000001</v></c></row>
<row><c><f>1+1</f><v>2</v></c><c t="e"><v>#DIV/0!</v></c></row>
</sheetData><mergeCells><mergeCell ref="A1:A2"/></mergeCells></worksheet>`

func TestWorkbookCells(t *testing.T) {
	book := workbookOf(t, [][]any{{"a"}}, nil)
	got, notes := read(t, withSheet(t, book, sheetXML), Options{})
	assert.Equal(t, "a integer: ~|2; b\nc decimal: 0.1|~", got)
	for _, want := range []string{"row 3: a formula with no saved result", "merged cells", "#DIV/0!"} {
		assert.Contains(t, notes, want)
	}
	cutShort, _, _ := strings.Cut(sheetXML, `<row r="3"`)
	for _, broken := range []string{"", cutShort, strings.Replace(sheetXML, "<v>0<", "<v>7<", 1)} {
		_, _, err := Read(t.Context(), "t", strings.NewReader(withSheet(t, book, broken)), Options{})
		require.ErrorContains(t, err, "the workbook is damaged")
	}
}
