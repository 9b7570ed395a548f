// Package load reads tables as people save them: delimited text in the usual
// encodings, JSON, Excel workbooks and SQLite files, plain or compressed.
//
// A format's reader puts the cells, as written, in a grid. Each column's type is
// then decided from all of its cells.
package load

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/data/table"
)

// File reads the table at path, and names it after the file.
func File(ctx context.Context, path string, o Options) (*table.Table, *Report, error) {
	l, err := newLoader(ctx, table.Name(path), o)
	if err != nil {
		return nil, nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, nil, fmt.Errorf("%s is a folder\nhint: name a file in it", render.Safe(path))
	} else if err == nil && info.Mode().IsRegular() {
		l.path = path
	}
	l.ending = filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	return l.load(path, file)
}

// Read reads a table of that name from r, whose content tells its format.
func Read(ctx context.Context, name string, r io.Reader, o Options) (*table.Table, *Report, error) {
	l, err := newLoader(ctx, cmp.Or(name, table.Name("-")), o)
	if err != nil {
		return nil, nil, err
	}
	return l.load(l.name, r)
}

type loader struct {
	settings
	ctx    context.Context
	limits limits
	name   string
	path   string // of a regular file that holds the input as it is; else empty
	ending string // of the file's name, in lower case
	report Report
}

func newLoader(ctx context.Context, name string, o Options) (*loader, error) {
	s, err := o.parse()
	return &loader{settings: s, ctx: ctx, limits: defaultLimits, name: name}, err
}

func (l *loader) load(source string, r io.Reader) (*table.Table, *Report, error) {
	var t *table.Table
	g, err := l.read(r)
	if err == nil {
		t, err = l.build(g)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", render.Safe(source), err)
	}
	return t, &l.report, nil
}

const (
	gzipMagic   = "\x1f\x8b"
	zipMagic    = "PK\x03\x04"
	sqliteMagic = "SQLite format 3\x00"
)

// foreign lists the files that are refused by their first bytes.
var foreign = []struct{ magic, what, hint string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", "save it as .xlsx without a password, or as CSV"},
	{"PAR1\x15", "a Parquet file", "export it as CSV"},
	{"%PDF-", "a PDF file", "export the table as CSV"},
	{"\xfd7zXZ", "compressed with xz", unpackHint},
	{"\x28\xb5\x2f\xfd", "compressed with zstd", unpackHint},
	{"BZh91AY", "compressed with bzip2", unpackHint},
	{"7z\xbc\xaf", "a 7z archive", unpackHint},
	{gzipMagic, "compressed twice", unpackHint},
}

const unpackHint = "unpack it first, or pipe it in and name the file -"

func (l *loader) read(r io.Reader) (*grid, error) {
	source := &meter{ctx: l.ctx, r: r, limits: l.limits}
	in := bufio.NewReaderSize(source, sampleBytes)
	if startsWith(in, gzipMagic) {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, damagedGzip(err)
		}
		in = bufio.NewReaderSize(&meter{ctx: l.ctx, r: unpacked, limits: l.limits, packed: source}, sampleBytes)
		l.path = ""
		l.report.fact("compression", "gzip")
	}
	switch {
	case l.format == xlsxFormat || l.format == "" && startsWith(in, zipMagic):
		return l.readWorkbook(in)
	case l.format == sqliteFormat || l.format == "" && startsWith(in, sqliteMagic):
		return l.readDatabase(in)
	case l.sheet != "":
		return nil, badOption("--sheet", l.sheet, "it applies only to .xlsx and SQLite files")
	}
	for _, f := range foreign {
		if startsWith(in, f.magic) {
			return nil, fmt.Errorf("the file is %s\nhint: %s", f.what, f.hint)
		}
	}
	return l.readText(in)
}

func startsWith(in *bufio.Reader, magic string) bool {
	head, _ := in.Peek(len(magic)) // a meter repeats its error on the next read
	return bytes.Equal(head, []byte(magic))
}

var errEmpty = errors.New("the file is empty\nhint: a table needs at least a line of column names")

func (l *loader) readText(in *bufio.Reader) (*grid, error) {
	text, err := newDecoder(in, l.charset)
	if err != nil {
		return nil, err
	}
	w := &window{source: text, line: 1, buffer: new(bytes.Buffer)}
	if err := w.fill(); err != nil {
		return nil, err
	}
	w.text = strings.TrimLeft(w.text, byteOrderMark)
	var g *grid
	switch {
	case l.format == jsonFormat || l.format == "" && looksLikeJSON(w.text, l.ending):
		g, err = l.readJSON(w)
	case l.format == "" && markup.MatchString(w.text):
		err = errors.New("the file is HTML or XML, not a table\nhint: export the table as CSV or .xlsx; --input-format csv reads it all the same")
	default:
		g, err = l.readDelimited(w)
	}
	text.describe(&l.report)
	return g, err
}
