package pdq

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/load"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/server"
)

// Table is a table to serve, in the clear or encrypted. Only [Table.Refresh]
// changes it.
type Table struct {
	name   string
	clear  *table.Table
	report load.Report

	encrypted *encrypted.File
	file      *os.File
}

func (t *Table) source() server.Source {
	if t.encrypted != nil {
		return server.Encrypted{File: t.encrypted}
	}
	return server.Clear{Table: t.clear, Report: &t.report}
}

// ReadOptions override what is guessed about a file. The zero value guesses
// everything, and reports what is ambiguous. docs/files.md has the rules.
type ReadOptions struct {
	Format    string            // csv, tsv, json, jsonl, xlsx, sqlite or parquet
	Encoding  string            // such as utf-8, windows-1252 or shift_jis
	Separator string            // a character, or comma, semicolon, tab, bar, space or none
	Header    string            // the line of the column names, from 1, or none
	Decimal   string            // . or ,
	DateOrder string            // dmy, mdy or ymd
	Nulls     []string          // cells that are NULL in every column
	Types     map[string]string // text, integer, decimal or date, by column
	Sheet     string            // a workbook's sheet, or an SQLite file's table
	// Tables names those of an SQLite file or a PostgreSQL database. The latter may be
	// views, and have their schema in front. For a file, one is the same as Sheet.
	Tables []string
	// From is the table that a query names. If an SQLite file has several and this
	// is one, it is read under its own name. A PostgreSQL database reads it without
	// Tables. Any other file ignores it.
	From string

	_ struct{}
}

func (o ReadOptions) load() load.Options {
	return load.Options{
		Format: o.Format, Encoding: o.Encoding, Separator: o.Separator, Header: o.Header, Decimal: o.Decimal,
		DateOrder: o.DateOrder, Nulls: o.Nulls, Types: o.Types, Sheet: o.Sheet, Tables: o.Tables, From: o.From,
	}
}

// Open reads the table in a file, and names it after the file. A file made by
// [Encrypt] is checked from end to end, and stays open until [Table.Close].
// The path may also be a postgres:// URL, with [ReadOptions.Tables].
func Open(ctx context.Context, path string, o ReadOptions) (*Table, error) {
	if t, err := openEncrypted(ctx, path); t != nil || err != nil {
		return t, err
	}
	return o.loaded(load.File(ctx, path, o.load()))
}

// OpenAll is [Open], but reads the Tables of a database, in one snapshot. Without
// those or Sheet, it reads all of an SQLite file's, unless one is named like the file.
func OpenAll(ctx context.Context, path string, o ReadOptions) ([]*Table, error) {
	if t, err := openEncrypted(ctx, path); err != nil {
		return nil, err
	} else if t != nil {
		return []*Table{t}, nil
	}
	all, err := load.Tables(ctx, path, o.load())
	if err != nil {
		return nil, readError(err)
	}
	tables := make([]*Table, len(all))
	for i, each := range all {
		tables[i] = o.table(each.Table, &each.Report)
	}
	return tables, nil
}

// openEncrypted returns nil for a file that is not an encrypted table.
func openEncrypted(ctx context.Context, path string) (*Table, error) {
	if info, _ := os.Stat(path); info == nil || !info.Mode().IsRegular() { // reading it will give the reason
		return nil, nil
	}
	file, err := atomicfile.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil || !wire.Resembles(file) {
		return nil, errors.Join(err, file.Close())
	}
	opened, err := encrypted.Open(ctx, file, info.Size())
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	opened.Schema.Name = table.Name(path)
	t := &Table{name: opened.Schema.Name, encrypted: opened, file: file}
	if opened.Log().Torn {
		t.report.Note("an append is under way or did not finish, and its rows are not in the table")
	}
	return t, nil
}

// Read reads a table in the clear from a stream, whose content tells its format.
func Read(ctx context.Context, name string, r io.Reader, o ReadOptions) (*Table, error) {
	return o.loaded(load.Read(ctx, name, r, o.load()))
}

func (o ReadOptions) loaded(t *table.Table, report *load.Report, err error) (*Table, error) {
	if err != nil {
		return nil, readError(err)
	}
	return o.table(t, report), nil
}

func readError(err error) error {
	if errors.Is(err, load.ErrOption) {
		return fault.As(ErrOption, err)
	}
	return err
}

func (o ReadOptions) table(t *table.Table, report *load.Report) *Table {
	// A column without values has no type to go by. As numbers, it takes every query.
	for i, c := range t.Columns {
		typed := t.Typed || slices.ContainsFunc(slices.Collect(maps.Keys(o.Types)), func(name string) bool { return table.Fold(name) == table.Fold(c.Name) })
		if !typed && len(c.Nulls) == t.Rows && !slices.Contains(c.Nulls, false) {
			t.Columns[i] = &table.Column{Name: c.Name, Kind: table.Integer, Nulls: c.Nulls, Ints: make([]int64, t.Rows)}
		}
	}
	return &Table{name: t.Name, clear: t, report: *report}
}

// NewTable makes a table from Go values: nil, strings, integers, floats, booleans,
// [Decimal], *big.Int, *big.Rat, and time.Time for dates.
func NewTable(name string, columns []string, rows [][]any) (*Table, error) {
	t, err := table.FromValues(name, columns, rows)
	return ReadOptions{}.loaded(t, &load.Report{}, err)
}

// Name returns the table's name in queries.
func (t *Table) Name() string { return t.name }

// Notes returns the guesses in reading the table that its user should know of.
func (t *Table) Notes() []string { return append([]string(nil), t.report.Notes...) }

// Reading says how the table's file was read, one "label: value" a line.
func (t *Table) Reading() (lines []string) {
	for _, fact := range t.report.Facts {
		lines = append(lines, fact.Label+": "+fact.Value)
	}
	return lines
}

// Refresh takes up the rows that have been appended to an encrypted table since it was
// opened, and reads nothing else. Servers of the table answer with them at once. It
// reports false if the table has to be opened again: if its path now holds another, as
// after [Compact], or if it is not encrypted.
func (t *Table) Refresh() bool {
	if t.encrypted == nil {
		return false
	}
	file, err := os.Open(t.file.Name())
	if err != nil {
		return false
	}
	defer file.Close()
	info, err := file.Stat()
	return err == nil && t.encrypted.Refresh(file, info.Size())
}

// Close closes an encrypted table's file. It may be called more than once, and
// on any table.
func (t *Table) Close() error {
	if t.file == nil {
		return nil
	}
	if err := t.file.Close(); !errors.Is(err, os.ErrClosed) {
		return err
	}
	return nil
}
