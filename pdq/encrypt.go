package pdq

import (
	"context"
	"io"
	"iter"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/data/vault"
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

	rig rig
}

// Encrypt writes a table, encrypted, to a file that [Open] reads and any
// [Server] can serve. The file appears whole or not at all.
func Encrypt(ctx context.Context, path string, t *Table, key *Key, o EncryptOptions) error {
	if key.inner() == nil {
		return errNoKey
	}
	if t.clear == nil {
		return optionError("%s is encrypted already", t.name)
	}
	if err := checkListed(o.Search, []*Table{t}); err != nil {
		return err
	}
	engine, err := engines.Find(o.Engine)
	if err != nil {
		return err
	}
	search := func(column int) bool { return listed(o.Search, t.name, t.clear.Columns[column].Name) }
	draft, err := vault.NewDraft(engine, key.inner(), t.clear, search, o.rig.shrink)
	if err != nil {
		return err
	}
	var written int64
	size := draft.Size()
	done := func(bytes int64) {
		if written += bytes; o.Progress != nil {
			o.Progress(written, size)
		}
	}
	return atomicfile.Replace(path, 0o666, func(w io.Writer) error {
		done(0)
		return draft.Write(ctx, w, threadsOr(o.Threads), done)
	})
}

// Decrypt returns the column names of an encrypted table, and its rows in order,
// with the types of [Result]. The rows end at the first error.
func Decrypt(ctx context.Context, t *Table, key *Key) (columns []string, rows iter.Seq2[[]any, error], err error) {
	if t.sealed == nil {
		return nil, nil, optionError("%s is not an encrypted table", t.name)
	}
	engine, err := engines.Find(t.sealed.Schema.Engine)
	if err != nil {
		return nil, nil, err
	}
	opened, secrets, err := vault.Reveal(key.inner(), t.sealed.Schema)
	if err != nil {
		return nil, nil, err
	}
	return opened.Names(), func(yield func([]any, error) bool) {
		err := t.sealed.Decrypt(ctx, engine, opened, secrets, threadsOr(0), func(row []value.Value) bool { return yield(cellsOf(row), nil) })
		if err != nil {
			yield(nil, err)
		}
	}, nil
}
