// Package load reads tables as people save them: delimited text in the usual
// encodings, JSON, Excel workbooks, SQLite and Parquet files, plain or compressed,
// and PostgreSQL databases.
//
// It works in two steps. A format's package (such as delimited or parquet)
// puts the cells, as written, in a grid, with the types that the file declares. Then
// package infer decides each column's type from all of its cells. Whatever either
// step skips or has to guess goes in a [Report].
package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/data/load/grid"
	"github.com/gopdq/gopdq/internal/data/load/infer"
	"github.com/gopdq/gopdq/internal/data/load/postgres"
	"github.com/gopdq/gopdq/internal/data/load/report"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Report says how a file was read.
type Report = report.Report

// Loaded is a table, and how it was read.
type Loaded struct {
	*table.Table
	Report
}

// File reads the table at path, and names it after the file.
func File(ctx context.Context, path string, o Options) (*table.Table, *Report, error) {
	return only(open(ctx, path, o, false))
}

// Tables is File, but it reads the tables of a database that --table names, or all
// of an SQLite file whose name stands for none of them.
func Tables(ctx context.Context, path string, o Options) ([]Loaded, error) {
	return open(ctx, path, o, true)
}

// Read reads a table of that name from r, whose content tells its format.
func Read(ctx context.Context, name string, r io.Reader, o Options) (*table.Table, *Report, error) {
	l, err := newLoader(ctx, cmp.Or(name, table.Name("-")), o)
	if err != nil {
		return nil, nil, err
	}
	return only(l.load(l.name, r))
}

func only(tables []Loaded, err error) (*table.Table, *Report, error) {
	if err != nil {
		return nil, nil, err
	}
	return tables[0].Table, &tables[0].Report, nil
}

func open(ctx context.Context, path string, o Options, all bool) ([]Loaded, error) {
	l, err := newLoader(ctx, table.Name(path), o)
	if err != nil {
		return nil, err
	}
	l.all = all
	if postgres.IsURL(path) {
		return l.loadPostgres(path)
	}
	file, err := os.Open(path)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		failed.Path = postgres.Redact(path) // it may be a mistyped URL
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder\nhint: name a file in it", render.Safe(path))
	} else if err == nil && info.Mode().IsRegular() {
		l.path = path
	}
	l.ending = filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	return l.load(path, file)
}

type loader struct {
	settings
	ctx    context.Context
	name   string
	path   string // of a regular file that holds the input as it is; else empty
	ending string // of the file's name, in lower case
	all    bool   // every table of a database is wanted
	// file is the grid of a text. Sheets and a database's tables are forks of it.
	file *grid.Grid
	// columns are those of the tables so far, which --type may name.
	columns []string
}

func newLoader(ctx context.Context, name string, o Options) (*loader, error) {
	s, err := o.parse()
	return &loader{settings: s, ctx: ctx, name: name, file: &grid.Grid{Limits: grid.DefaultLimits}}, err
}

func (l *loader) load(source string, r io.Reader) ([]Loaded, error) {
	tables, err := l.read(r)
	if err == nil || l.columns != nil { // a misspelled --type may be the cause of err
		err = cmp.Or(l.checkTypes(), err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", render.Safe(source), err)
	}
	return tables, nil
}

// finish makes a table of a grid.
func (l *loader) finish(name string, g *grid.Grid) (Loaded, error) {
	g.NameColumns()
	for _, c := range slices.Concat(g.Columns, g.Fields) {
		l.columns = append(l.columns, c.Name)
	}
	t, err := infer.Table(l.ctx, name, g, l.hints)
	return Loaded{t, g.Report}, err
}

func (l *loader) checkTypes() error {
	for _, name := range slices.Sorted(maps.Keys(l.hints.Types)) {
		if grid.IndexOfName(l.columns, name) < 0 {
			return report.BadOption("--type", name, "no column has that name; the columns are "+report.Listed(l.columns, 20))
		}
	}
	return nil
}
