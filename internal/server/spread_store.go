package server

import (
	"context"
	"crypto/rand"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"io"

	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/server/shard"
)

// Shelf holds one version of a table that is spread over shards, as named objects.
type Shelf interface {
	// Put stores what write writes.
	Put(ctx context.Context, name string, write func(io.Writer) error) error
	// Open returns an object. Only its end, io.EOF, says that it was whole and right.
	Open(ctx context.Context, name string) io.Reader
}

// The names of a shelf's objects. Shards, columns and indexes count from 0.
const (
	manifestObject  = "manifest"
	schemaObject    = "schema"
	logObject       = "log"
	columnObject    = "shard-%d-column-%d"
	blocksObject    = "shard-%d-blocks"
	directoryObject = "index-%d-directory"
	pagesObject     = "index-%d-pages"
	keyringObject   = "index-%d-key"
)

// shelfFormat numbers the objects' forms. A column is the gob of a table.Column.
const shelfFormat = 1

// manifest is what a schema does not tell of a stored table.
type manifest struct {
	Format int `json:"format"`
	// Version is drawn anew each time that a table is stored.
	Version string `json:"version"`
	Shards  int    `json:"shards"`
	Alias   string `json:"alias,omitempty"`
	Further bool   `json:"further,omitempty"`
}

// Store puts the table on an empty shelf, in that many shards.
func (t *Served) Store(ctx context.Context, shelf Shelf, shards int) (err error) {
	m := manifest{Format: shelfFormat, Version: rand.Text(), Shards: shards}
	published := t.Published
	if source, ok := t.source.(Clear); ok {
		m.Alias, m.Further = source.Table.Alias, source.Table.Further
		sharded := *t.Schema
		sharded.Shards = shards
		if published, err = sharded.Publish(); err != nil {
			return err
		}
	}
	encoded, _ := json.Marshal(m) // plain data, which cannot fail
	objects := map[string][]byte{manifestObject: encoded, schemaObject: published}
	if t.log != nil {
		objects[logObject] = t.log().Bytes()
	}
	for i, x := range t.indexes {
		objects[fmt.Sprintf(directoryObject, i)], objects[fmt.Sprintf(pagesObject, i)] = x.DirectoryData, x.PageData
		if x.keyring != nil {
			objects[fmt.Sprintf(keyringObject, i)] = x.keyring.Secret()
		}
	}
	for name, data := range objects {
		err := shelf.Put(ctx, name, func(out io.Writer) error {
			_, err := out.Write(data)
			return err
		})
		if err != nil {
			return err
		}
	}
	for index := 0; index < shards && err == nil && t.scans(); index++ {
		err = t.storeRows(ctx, shelf, shard.Shard{Index: index, Count: shards})
	}
	return err
}

// scans reports whether a query may scan the table.
func (t *Served) scans() bool {
	return !t.Schema.IndexOnly && (t.Schema.Encrypted == nil || t.Schema.Encrypted.Scans())
}

func (t *Served) storeRows(ctx context.Context, shelf Shelf, s shard.Shard) error {
	if source, ok := t.source.(Encrypted); ok {
		from, to := s.Blocks(t.Schema.Rows, t.Schema.Encrypted.Ring.N())
		return shelf.Put(ctx, fmt.Sprintf(blocksObject, s.Index), func(out io.Writer) error { return source.File.CopyBlocks(out, from, to) })
	}
	for i, c := range t.readable.Columns {
		err := shelf.Put(ctx, fmt.Sprintf(columnObject, s.Index, i), func(out io.Writer) error {
			return gob.NewEncoder(out).Encode(c.Slice(s.Held(t.Schema.Rows)))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// object returns one of the shelf's.
func (p *spread) object(ctx context.Context, name string, numbers ...any) ([]byte, error) {
	return io.ReadAll(p.shelf.Open(ctx, fmt.Sprintf(name, numbers...)))
}

// column returns the rows of a column that a shard holds.
func (p *spread) column(ctx context.Context, index, column int) (*table.Column, error) {
	in, c := p.shelf.Open(ctx, fmt.Sprintf(columnObject, index, column)), new(table.Column)
	if err := gob.NewDecoder(in).Decode(c); err != nil {
		return nil, err
	}
	_, err := io.Copy(io.Discard, in)
	return c, err
}

// blocks copies the shard's blocks of an encrypted table to a store.
func (t *Served) blocks(ctx context.Context, store encrypted.Store) (*encrypted.File, error) {
	in := t.shelf.Open(ctx, fmt.Sprintf(blocksObject, t.shard.Index))
	from, to := t.shard.Blocks(t.Schema.Rows, t.Schema.Encrypted.Ring.N())
	file, err := encrypted.ReadBlocks(t.Schema, in, from, to, store)
	if err == nil {
		_, err = io.Copy(io.Discard, in)
	}
	return file, err
}
