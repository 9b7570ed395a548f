package pdq

import (
	"context"
	"iter"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/client/owner"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he/engines"
)

// EncryptOptions configure [Encrypt]. The zero value is ready for use.
type EncryptOptions struct {
	// Indexes are as in [ServerOptions]. Each takes about the table's own size.
	Indexes []string
	// Search lists the columns that a scan may compare, which takes a hundred times
	// their size. Nil means all of them, or with Indexes that there are no scans.
	Search []string
	// Engine and Threads are as in [ServerOptions].
	Engine  string
	Threads int
	// Progress, if not nil, hears the file's size before anything is written,
	// and then the bytes written so far.
	Progress func(written, size int64)

	_ struct{}
}

// Encrypt writes a table, encrypted, to a file that [Open] reads and any
// [Server] can serve. The file appears whole or not at all.
func Encrypt(ctx context.Context, path string, t *Table, key *Key, o EncryptOptions) error {
	if !(*ownerkey.Key)(key).Valid() {
		return ownerkey.ErrNone
	}
	if t.clear == nil {
		return fault.Usage("%s is encrypted already", t.name)
	}
	engine, err := engines.Find(o.Engine)
	if err != nil {
		return err
	}
	design := owner.Design{Engine: engine, Indexes: o.Indexes, Search: o.Search, Threads: par.Threads(o.Threads)}
	draft, err := owner.NewDraft(ctx, (*ownerkey.Key)(key), t.clear, design)
	if err != nil {
		return err
	}
	return atomicfile.Replace(path, 0o666, draft.Writer(ctx, o.Progress))
}

// Append adds rows at the end of an encrypted table's file, in a time that depends on
// them alone. They need the table's columns and types, but may be longer or wider. The
// file gets all of them or none. The notes say when to call [Compact].
func Append(ctx context.Context, path string, rows *Table, key *Key) (notes []string, err error) {
	if rows.clear == nil {
		return nil, fault.Usage("%s is encrypted\nhint: append rows in the clear", rows.name)
	}
	return owner.Append(ctx, path, (*ownerkey.Key)(key), rows.clear)
}

// CompactOptions configure [Compact]. The zero value changes nothing else.
type CompactOptions struct {
	// Indexes and Search, if not nil, replace the table's. A table that gets its first
	// index has scans only if Search says so.
	Indexes, Search []string
	// DeleteWhere, if not empty, is a condition in SQL. The rows that meet it are dropped.
	DeleteWhere string
	// NewKey, if not nil, is the table's key from now on.
	NewKey *Key
	// Threads and Progress are as in [EncryptOptions].
	Threads  int
	Progress func(written, size int64)

	_ struct{}
}

// Compact writes an encrypted table anew, with its appended rows folded in, and in the
// newest format. The new file replaces the old one whole or not at all.
func Compact(ctx context.Context, path string, key *Key, o CompactOptions) (notes []string, err error) {
	if o.NewKey != nil && !(*ownerkey.Key)(o.NewKey).Valid() {
		return nil, ownerkey.ErrNone
	}
	return owner.Compact(ctx, path, (*ownerkey.Key)(key), owner.Compaction{
		Indexes: o.Indexes, Search: o.Search, DeleteWhere: o.DeleteWhere, NewKey: (*ownerkey.Key)(o.NewKey),
		Threads: par.Threads(o.Threads), Progress: o.Progress,
	})
}

// Decrypt returns the column names of an encrypted table, and its rows in order,
// with the types of [Result]. The rows end at the first error. A table of format 2
// is authenticated as a whole before the first.
func Decrypt(ctx context.Context, t *Table, key *Key) (columns []string, rows iter.Seq2[[]any, error], err error) {
	if t.encrypted == nil {
		return nil, nil, fault.Usage("%s is not an encrypted table", t.name)
	}
	reader, err := owner.NewReader(t.encrypted, (*ownerkey.Key)(key))
	if err != nil {
		return nil, nil, err
	}
	shown := len(reader.Schema.Shown())
	return reader.Schema.Names()[:shown], func(yield func([]any, error) bool) {
		err := reader.Rows(ctx, par.Threads(0), func(row []value.Value) bool {
			for i := range shown {
				row[i] = row[i].Declared(reader.Schema.Columns[i].Traits)
			}
			return yield(value.Native(row[:shown]), nil)
		})
		if err != nil {
			yield(nil, err)
		}
	}, nil
}
