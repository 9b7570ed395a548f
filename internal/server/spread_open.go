package server

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/features"
	"github.com/gopdq/gopdq/internal/data/index"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/server/handler"
	"github.com/gopdq/gopdq/internal/server/lookup"
	"github.com/gopdq/gopdq/internal/server/scan"
	"github.com/gopdq/gopdq/internal/server/shard"
)

// spread is what a Served table has if its rows lie in shards. A gateway's has workers
// and no rows, and a worker's has one shard. Any other table has the zero spread.
type spread struct {
	shelf   Shelf
	version string
	// shard's Index is 0 in a gateway.
	shard   shard.Shard
	workers Workers
	// spool holds a worker's ciphertexts, which are too many for its memory.
	spool *os.File
	// rows are a worker's, if they are in the clear.
	rows *table.Table
}

// openSpread returns a stored table with its schema, and nothing of its rows.
func openSpread(ctx context.Context, shelf Shelf) (*Served, error) {
	t, m := &Served{spread: spread{shelf: shelf}}, manifest{}
	encoded, err := t.object(ctx, manifestObject)
	if err != nil {
		return nil, err
	}
	if json.Unmarshal(encoded, &m) != nil || m.Format != shelfFormat {
		return nil, fault.New(fault.ErrVersion, "it was published in format %d, and this pdq reads format %d\nhint: upgrade pdq", m.Format, shelfFormat)
	}
	if t.Published, err = t.object(ctx, schemaObject); err != nil {
		return nil, err
	}
	if t.Schema, err = schema.Parse(t.Published); err != nil {
		return nil, err
	}
	if err := t.Schema.Validate(false); err != nil {
		return nil, err
	}
	t.Digest, t.version, t.shard.Count = schema.DigestOfBytes(t.Published), m.Version, m.Shards
	t.gzipped = sync.OnceValue(func() []byte { return handler.Gzip(t.Published) })
	t.source = Clear{Table: &table.Table{Name: t.Schema.Name, Alias: m.Alias, Further: m.Further}} // only for the catalog
	described := t.Schema.Indexes
	t.Schema.Indexes = nil
	for _, x := range described {
		t.addIndex(&index.Built{Index: x}, nil)
	}
	t.Engine, err = engines.Find(t.Schema.Engine)
	return t, err
}

// OpenGateway returns a stored table whose queries go to workers.
func OpenGateway(ctx context.Context, shelf Shelf, workers Workers) (*Served, error) {
	t, err := openSpread(ctx, shelf)
	if err != nil {
		return nil, err
	}
	t.workers = workers
	for i, x := range t.indexes {
		if x.DirectoryData, err = t.object(ctx, directoryObject, i); err != nil {
			return nil, err
		}
		if x.Oblivious == nil {
			continue
		}
		secret, err := t.object(ctx, keyringObject, i)
		if err != nil {
			return nil, err
		}
		if x.keyring, err = index.KeyringOf(secret); err != nil {
			return nil, err
		}
	}
	if t.Schema.Encrypted == nil {
		return t, nil
	}
	entries, err := t.object(ctx, logObject)
	if err != nil {
		return nil, err
	}
	log, err := encrypted.LogOf(entries)
	t.log = func() *encrypted.Log { return log }
	return t, err
}

// OpenShard returns the shard with that index of a stored table, if it fits beside those
// that are offered. It must be closed.
func (s *Server) OpenShard(ctx context.Context, shelf Shelf, shardIndex int) (*Served, error) {
	t, err := openSpread(ctx, shelf)
	if err != nil {
		return nil, err
	}
	t.shard.Index = shardIndex
	var stripes int64
	for _, x := range t.indexes {
		if x.standard.Pages > 0 {
			stripes += lookup.StripeOf(x.standard, t.shard).Held()
		}
	}
	if err := s.admitIndexes("its share of the indexes", stripes, indexBytes(s.Tables())); err != nil {
		return nil, err
	}
	for _, x := range t.indexes {
		if x.standard.Pages > 0 {
			if x.PageData, err = t.stripe(ctx, x, x.standard); err != nil {
				return nil, err
			}
		}
	}
	switch {
	case !t.scans():
	case t.Schema.Encrypted != nil:
		err = t.openBlocks(ctx)
	default:
		err = t.openColumns(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

// stripe returns what the shard needs of an index's pages in one layout.
func (t *Served) stripe(ctx context.Context, x *servedIndex, l pir.Layout) ([]byte, error) {
	stripe := lookup.StripeOf(l, t.shard)
	if stripe.Links() == 0 {
		return nil, nil
	}
	return stripe.Cut(t.shelf.Open(ctx, fmt.Sprintf(pagesObject, slices.Index(t.indexes, x))))
}

func (t *Served) openColumns(ctx context.Context) error {
	from, to := t.shard.Held(t.Schema.Rows)
	rows := &table.Table{Name: t.Schema.Name, Rows: to - from}
	for i := range t.Schema.Columns {
		c, err := t.column(ctx, t.shard.Index, i)
		if err != nil {
			return err
		}
		rows.Columns = append(rows.Columns, c)
	}
	own := features.New(t.Schema, rows)
	own.First, t.rows, t.Scan = from, rows, scan.Clear{Table: own}
	return nil
}

func (t *Served) openBlocks(ctx context.Context) (err error) {
	if t.spool, err = os.CreateTemp("", "pdq-shard-"); err != nil {
		return fmt.Errorf("%w\nhint: a worker keeps encrypted rows in a temporary file; name a folder for it in TMPDIR", err)
	}
	_ = os.Remove(t.spool.Name()) // so that a killed worker leaves nothing; where that fails, Close does it
	file, err := t.blocks(ctx, t.spool)
	t.Scan = scan.Encrypted{File: file}
	return err
}

// RowBytes returns the memory of the rows that a worker holds, which its limit leaves out.
func (s *Server) RowBytes() (bytes int64) {
	for _, t := range s.Tables() {
		if t.rows != nil {
			for _, c := range t.rows.Columns {
				bytes += c.Bytes()
			}
		}
	}
	return bytes
}

// Close gives up a shard's disk space.
func (t *Served) Close() error {
	if t.spool == nil {
		return nil
	}
	defer os.Remove(t.spool.Name())
	return t.spool.Close()
}

// sendPages shows all the pages of an index to send. A gateway has to fetch them, and
// their memory is accounted for until send returns.
func (s *Server) sendPages(ctx context.Context, t *Served, x *servedIndex, send func(plain, gzipped []byte)) error {
	if t.workers == nil {
		send(x.PageData, nil)
		return nil
	}
	release, err := s.reserve(ctx, 2*x.Pages.Bytes)
	if err != nil {
		return err
	}
	defer release()
	pages, err := t.object(ctx, pagesObject, slices.Index(t.indexes, x))
	if err == nil {
		send(pages, nil)
	}
	return err
}
