package owner

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/data/batches"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// compactFrom is the size of a log from which each query spends about as long on it
// as on a lookup.
const compactFrom = 1 << 20

// Describe returns the revealed schema of the encrypted table in a file.
func Describe(path string, key *ownerkey.Key) (*schema.Schema, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	_, s, err := openTail(file, key)
	return s, err
}

func openTail(file *os.File, key *ownerkey.Key) (*encrypted.Tail, *schema.Schema, error) {
	info, err := file.Stat()
	if err := cmp.Or(err, checkKind(file)); err != nil {
		return nil, nil, err
	}
	tail, err := encrypted.FindTail(file, info.Size())
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	tail.Schema.Name = table.Name(file.Name())
	s, _, err := ownerkey.Reveal(key, tail.Schema)
	return tail, s, err
}

func checkKind(file *os.File) error {
	if !wire.Resembles(file) {
		return fault.Usage("%s is not an encrypted table\nhint: make one with pdq encrypt", file.Name())
	}
	return nil
}

// Append adds rows to the file of an encrypted table, and returns any notes.
func Append(ctx context.Context, path string, key *ownerkey.Key, t *table.Table) (notes []string, err error) {
	file, err := lock(ctx, path)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, file.unlock()) }()
	tail, s, err := openTail(file.File, key)
	if err != nil {
		return nil, err
	}
	batch, err := batches.Encode(s, t)
	if err != nil || t.Rows == 0 {
		return nil, err
	}
	if err := checkDerived(s, batch); err != nil {
		return nil, err
	}
	body, checksum := batches.Entry(key.Sealer(s.Salt).Seal(ownerkey.Log, batch, tail.Last))
	size := tail.End - tail.Start + int64(len(body)+len(checksum))
	if size > batches.MaxBytes {
		return nil, fault.Usage("the appended rows would take more than %s, which every client has to fetch\n"+
			"hint: run pdq compact, and append fewer rows at a time", humanize.IBytes(batches.MaxBytes))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := writeEntry(file, tail.End, body, checksum); err != nil {
		return nil, err
	}
	if tail.End < file.info.Size() {
		notes = append(notes, "an earlier append did not finish, and its rows are not in the table")
	}
	if size > compactFrom {
		notes = append(notes, fmt.Sprintf("every client now fetches and reads %s of appended rows; pdq compact folds them in", humanize.Bytes(uint64(size))))
	}
	return notes, nil
}

// checkDerived makes sure that a client will be able to use a batch.
func checkDerived(s *schema.Schema, batch []byte) error {
	t, err := batches.Decode(s, batch)
	if err == nil {
		_, err = batches.Columns(s, t)
	}
	return fault.As(fault.ErrUsage, err)
}

// appendable is the part of a file that writeEntry uses.
type appendable interface {
	io.WriterAt
	Truncate(size int64) error
	Sync() error
}

// writeEntry puts an entry at the log's end, in place of an unfinished one. It counts
// once its checksum is written, and leaves nothing behind after an error.
func writeEntry(file appendable, end int64, body, checksum []byte) error {
	write := func(data []byte, at int64) func() error {
		return func() error {
			_, err := file.WriteAt(data, at)
			return err
		}
	}
	cut := func() error { return file.Truncate(end) }
	for _, step := range []func() error{cut, file.Sync, write(body, end), file.Sync, write(checksum, end+int64(len(body))), file.Sync} {
		if err := step(); err != nil {
			_ = cut() // a reader would pass over what is left
			return err
		}
	}
	return nil
}
