package load

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/gopdq/gopdq/internal/data/load/charset"
	"github.com/gopdq/gopdq/internal/data/load/delimited"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/jsonrows"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/load/window"
	"github.com/gopdq/gopdq/internal/data/load/xlsx"
)

const (
	gzipMagic    = "\x1f\x8b"
	zipMagic     = "PK\x03\x04"
	parquetMagic = "PAR1\x15" // with the first byte of a page or of the footer, which no text has
	sqliteMagic  = "SQLite format 3\x00"
)

// foreign lists the files that are refused by their first bytes.
var foreign = []struct{ magic, what, hint string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", "save it as .xlsx without a password, or as CSV"},
	{"%PDF-", "a PDF file", "export the table as CSV"},
	{"\xfd7zXZ", "compressed with xz", unpackHint},
	{"\x28\xb5\x2f\xfd", "compressed with zstd", unpackHint},
	{"BZh91AY", "compressed with bzip2", unpackHint},
	{"7z\xbc\xaf", "a 7z archive", unpackHint},
	{gzipMagic, "compressed twice", unpackHint},
}

const unpackHint = "unpack it first, or pipe it in and name the file -"

func (l *loader) read(r io.Reader) ([]Loaded, error) {
	source := &meter{ctx: l.ctx, r: r, limits: l.file.Limits}
	in := bufio.NewReaderSize(source, window.SampleBytes)
	if startsWith(in, gzipMagic) {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, damagedGzip(err)
		}
		in = bufio.NewReaderSize(&meter{ctx: l.ctx, r: unpacked, limits: l.file.Limits, packed: source}, window.SampleBytes)
		l.path = ""
		l.file.Report.Fact("compression", "gzip")
	}
	if l.format == sqliteFormat || l.format == "" && startsWith(in, sqliteMagic) {
		return l.readDatabase(in)
	}
	if len(l.tables) > 1 {
		return nil, report.BadOption("--table", l.tables[1], "only a database takes several")
	}
	g, err := l.readGrid(in)
	if err != nil {
		return nil, err
	}
	t, err := l.finish(l.name, g)
	return []Loaded{t}, err
}

// readGrid reads a file that holds one table.
func (l *loader) readGrid(in *bufio.Reader) (*grid.Grid, error) {
	if l.format == xlsxFormat || l.format == "" && startsWith(in, zipMagic) {
		return xlsx.Read(l.ctx, l.file, in, l.sheet, l.header)
	}
	if l.sheet != "" {
		return nil, report.BadOption("--sheet", l.sheet, "it applies only to .xlsx and SQLite files")
	}
	if l.format == parquetFormat || l.format == "" && (startsWith(in, parquetMagic) || l.ending == ".parquet") {
		return l.readParquet(in)
	}
	for _, f := range foreign {
		if startsWith(in, f.magic) {
			return nil, fmt.Errorf("the file is %s\nhint: %s", f.what, f.hint)
		}
	}
	return l.file, l.readText(in)
}

func startsWith(in *bufio.Reader, magic string) bool {
	head, _ := in.Peek(len(magic)) // a meter repeats its error on the next read
	return bytes.Equal(head, []byte(magic))
}

var markup = regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|table)[\s>]`)

func (l *loader) readText(in *bufio.Reader) error {
	text, err := charset.NewDecoder(in, l.charset)
	if err != nil {
		return err
	}
	w, err := window.New(text)
	if err != nil {
		return err
	}
	switch format := l.textFormat(w.Text); {
	case format == jsonFormat || format == linesFormat:
		err = jsonrows.Read(l.file, w, format == linesFormat)
	case format == "" && markup.MatchString(w.Text):
		err = errors.New("the file is HTML or XML, not a table\nhint: export the table as CSV or .xlsx; --input-format csv reads it all the same")
	default:
		err = delimited.Read(l.file, w, delimited.Options{Separator: l.separator, Tabs: format == tsvFormat, Header: l.header})
	}
	l.file.Report.Fact("encoding", "%s", text.Name())
	if text.Guessed() {
		l.file.Report.Note("the text is not UTF-8 and was read as %s; --encoding names another encoding", text.Name())
	}
	return err
}

// textFormat returns the format that is named, or else a sort of JSON if the text is one.
func (l *loader) textFormat(start string) string {
	switch {
	case l.format != "":
		return l.format
	case l.ending == ".jsonl" || l.ending == ".ndjson":
		return linesFormat
	case l.ending == ".json" || jsonrows.Starts(start):
		return jsonFormat
	}
	return ""
}
