package owner

import (
	"context"
	"crypto/hmac"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/protocol/pages"
)

// Reader decrypts a whole table.
type Reader struct {
	// Schema has the contents of the table's box.
	Schema *schema.Schema

	file     *encrypted.File
	engine   he.Engine
	own      secrets.Secrets
	sealer   ownerkey.Sealer
	appended *ownerkey.Appended
}

// NewReader opens the box and the log of an encrypted table. In format 2 it
// authenticates all the rest as well.
func NewReader(file *encrypted.File, key *ownerkey.Key) (r *Reader, err error) {
	r = &Reader{file: file, sealer: key.Sealer(file.Schema.Salt)}
	if r.engine, err = engines.Find(file.Schema.Engine); err != nil {
		return nil, err
	}
	if r.Schema, r.own, err = ownerkey.Reveal(key, file.Schema); err != nil {
		return nil, err
	}
	if r.Schema.Encrypted.Format != 0 && !hmac.Equal(file.Tag, r.sealer.Tag(file.Sum)) {
		return nil, fault.New(fault.ErrDamaged, "%s has been altered since its owner wrote it\nhint: do not trust this copy of the table", r.Schema.Name)
	}
	r.appended, err = ownerkey.OpenLog(key, r.Schema, file.Log().Bytes())
	return r, err
}

// Count returns the number of rows, with the appended ones.
func (r *Reader) Count() int { return r.Schema.Rows + r.appended.Rows() }

// errStopped ends a reading whose rows are no longer wanted.
var errStopped = errors.New("stopped")

// Rows hands each row to yield, in order, until it returns false. A row starts with the
// cells of the batches.Named columns, as they are stored.
func (r *Reader) Rows(ctx context.Context, threads int, yield func([]value.Value) bool) error {
	each := func(row []value.Value) error {
		if !yield(row) {
			return errStopped
		}
		return ctx.Err()
	}
	var err error
	if len(r.Schema.Indexes) > 0 {
		err = r.fromPages(each)
	} else {
		err = r.fromBlocks(ctx, threads, each)
	}
	for _, batch := range r.appended.Batches {
		columns := slices.Concat(batch.Columns, batch.Fields)
		for row := 0; row < batch.Rows && err == nil; row++ {
			cells := make([]value.Value, len(columns))
			for i, c := range columns {
				cells[i] = value.Cell(c, row)
			}
			err = each(cells)
		}
	}
	if errors.Is(err, errStopped) {
		return nil
	}
	return err
}

func damaged(cause error) error {
	return fault.New(fault.ErrDamaged, "the encrypted table is damaged: %w", cause)
}

// fromPages reads the rows from the first index.
func (r *Reader) fromPages(each func([]value.Value) error) error {
	codec := pages.Codec{Schema: r.Schema, Key: r.Schema.Indexes[0].Columns}
	entries, err := r.entries(codec)
	if err != nil {
		return damaged(err)
	}
	var e pages.Entry
	for _, entry := range entries {
		if _, err := codec.Read(&e, entry); err != nil {
			return damaged(err)
		}
		cells, err := codec.Values(&e)
		if err != nil {
			return damaged(err)
		}
		if err := each(cells); err != nil {
			return err
		}
	}
	return nil
}

// entries returns those of the first index, by position.
func (r *Reader) entries(codec pages.Codec) ([][]byte, error) {
	stored, size := r.file.Indexes[0], r.Schema.Indexes[0].PageBytes
	directory, err := r.sealer.OpenDirectory(stored.Directory, 0)
	if err != nil {
		return nil, err
	}
	var counts []int
	long, err := pages.ReadDirectory(directory, func(_ []byte, rows int) { counts = append(counts, rows) })
	counts = slices.DeleteFunc(counts, func(rows int) bool { return rows == 0 })
	if err != nil || len(counts)*size != len(stored.Pages) {
		return nil, pages.ErrDirectory
	}
	entries := make([][]byte, r.Schema.Rows)
	var e pages.Entry
	take := func(data []byte) (rest []byte, err error) {
		rest, err = codec.Read(&e, data)
		if err != nil || e.Position >= len(entries) {
			return nil, pages.ErrEntry
		}
		entries[e.Position] = data
		return rest, nil
	}
	for len(long) > 0 && err == nil {
		long, err = take(long)
	}
	seal := r.sealer.Pages(0)
	for number := 0; number < len(counts) && err == nil; number++ {
		var page []byte
		page, err = seal.Open(stored.Pages[number*size:][:size], number)
		for i := 0; i < counts[number] && err == nil; i++ {
			page, err = take(page)
		}
	}
	return entries, err
}
