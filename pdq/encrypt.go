package pdq

import (
	"context"
	"io"
	"iter"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/client/owner"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he/engines"
)

// EncryptOptions configure [Encrypt]. The zero value is ready for use.
type EncryptOptions struct {
	// Search, if not nil, lists the only columns that conditions may use. The
	// others take much less room.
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
	if err := table.Names(o.Search).Check(t.clear); err != nil {
		return err
	}
	engine, err := engines.Find(o.Engine)
	if err != nil {
		return err
	}
	// The server will see the columns' names, and a field's comes from the cells.
	searched := table.Names(o.Search)
	offered := value.Offered(t.clear, func(name string, role table.Role) bool {
		return role == table.Field && searched.Has(t.clear, name) || role == table.Key && searched.Allow(t.clear, name)
	})
	search := func(column int) bool { return searched.Allow(t.clear, offered.Columns[column].Name) }
	draft, err := owner.NewDraft(engine, (*ownerkey.Key)(key), offered, search)
	if err != nil {
		return err
	}
	var written int64
	size := draft.Size()
	done := func(bytes int64) {
		written += bytes
		if o.Progress != nil {
			o.Progress(written, size)
		}
	}
	return atomicfile.Replace(path, 0o666, func(w io.Writer) error {
		done(0)
		return draft.Write(ctx, w, par.Threads(o.Threads), done)
	})
}

// Decrypt returns the column names of an encrypted table, and its rows in order,
// with the types of [Result]. The rows end at the first error.
func Decrypt(ctx context.Context, t *Table, key *Key) (columns []string, rows iter.Seq2[[]any, error], err error) {
	if t.encrypted == nil {
		return nil, nil, fault.Usage("%s is not an encrypted table", t.name)
	}
	reader, err := owner.NewReader(t.encrypted, (*ownerkey.Key)(key))
	if err != nil {
		return nil, nil, err
	}
	return reader.Schema.Names()[:len(reader.Schema.Shown())], func(yield func([]any, error) bool) {
		err := reader.Rows(ctx, par.Threads(0), func(row []value.Value) bool { return yield(value.Native(row), nil) })
		if err != nil {
			yield(nil, err)
		}
	}, nil
}
