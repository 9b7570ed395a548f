package owner

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/data/batches"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// Compaction is what an owner asks of pdq compact. pdq.CompactOptions describes it.
type Compaction struct {
	Indexes, Search []string
	DeleteWhere     string
	NewKey          *ownerkey.Key
	Threads         int
	Progress        func(written, size int64)
}

// Compact writes an encrypted table anew, with its appended rows, and returns any notes.
func Compact(ctx context.Context, path string, key *ownerkey.Key, c Compaction) (notes []string, err error) {
	if path, err = filepath.EvalSymlinks(path); err != nil { // or the link would be replaced, and the table not
		return nil, err
	}
	file, err := lock(ctx, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.unlock() }() // it was only read
	if err := checkKind(file.File); err != nil {
		return nil, err
	}
	opened, err := encrypted.Open(ctx, file, file.info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	opened.Schema.Name = table.Name(path)
	r, err := NewReader(opened, key)
	if err != nil {
		return nil, err
	}
	t, err := r.table(ctx, c.Threads)
	if err != nil {
		return nil, err
	}
	if c.DeleteWhere != "" {
		if t, err = without(t, r.Schema, c.DeleteWhere); err != nil {
			return nil, err
		}
		notes = append(notes, fmt.Sprintf("%s of %s deleted", humanize.Comma(int64(r.Count()-t.Rows)), english.Plural(r.Count(), "row", "")))
	}
	design := c.design(r)
	if r.Schema.Encrypted.Scans() && !design.scans() {
		notes = append(notes, "the table now answers only through its indexes; --search keeps columns for scans")
	}
	draft, err := NewDraft(ctx, cmp.Or(c.NewKey, key), t, design)
	if err != nil {
		return nil, err
	}
	if runtime.GOOS == "windows" { // where an open file cannot be replaced, and the lock is apart
		_ = file.Close()
	}
	return notes, atomicfile.Rewrite(path, file.info, draft.Writer(ctx, c.Progress))
}

// design keeps what the table has, where the compaction asks for nothing else.
func (c Compaction) design(r *Reader) Design {
	s := r.Schema
	d := Design{Engine: r.engine, Indexes: c.Indexes, Search: c.Search, Threads: c.Threads, lineage: &s.Encrypted.Lineage}
	if d.Indexes == nil {
		d.Indexes = s.IndexNames()
	}
	// The first index of a table is there to make it small, as in pdq encrypt.
	if d.Search == nil && s.Encrypted.Scans() && (len(s.Indexes) > 0 || len(d.Indexes) == 0) {
		d.Search = table.Names{}
		for _, column := range batches.Named(s) {
			if !column.NoSearch {
				d.Search = append(d.Search, column.Name)
			}
		}
	}
	return d
}

// table returns all the rows.
func (r *Reader) table(ctx context.Context, threads int) (*table.Table, error) {
	b := batches.NewBuilder(r.Schema, r.Count())
	var failed error
	err := r.Rows(ctx, threads, func(row []value.Value) bool {
		failed = b.Add(row)
		return failed == nil
	})
	if err := cmp.Or(err, failed); err != nil {
		return nil, err
	}
	return b.Table()
}

// without returns a table less the rows that meet a condition.
func without(t *table.Table, s *schema.Schema, condition string) (*table.Table, error) {
	doomed, err := bind.RowsWhere(t, condition)
	if err != nil {
		return nil, fmt.Errorf("--delete-where: %w", err)
	}
	columns := slices.Concat(t.Columns, t.Fields)
	b, cells := batches.NewBuilder(s, t.Rows-len(doomed)), make([]value.Value, len(columns))
	for row := range t.Rows {
		if len(doomed) > 0 && doomed[0] == row {
			doomed = doomed[1:]
			continue
		}
		for i, c := range columns {
			cells[i] = value.Cell(c, row)
		}
		if err := b.Add(cells); err != nil {
			return nil, err
		}
	}
	return b.Table()
}
