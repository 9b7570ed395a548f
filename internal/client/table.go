package client

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/batches"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// Table is a server's table as the client knows it.
type Table struct {
	// Schema has the contents of the box, if the table is encrypted.
	Schema *schema.Schema
	// Published is the digest of the schema as the server has it.
	Published string
	Engine    he.Engine
	// Own are the secrets of an encrypted table, and nil for any other.
	Own secrets.Secrets

	// sealer and appended are an encrypted table's too. merges says that its server has
	// listed its log.
	sealer   *ownerkey.Sealer
	appended ownerkey.Appended
	merges   bool
	// view is not nil where Schema is that of a view.
	view *viewed
}

// Rows returns the number of rows, with the appended ones.
func (t *Table) Rows() int { return t.Schema.Rows + t.appended.Rows() }

// tableOf opens the table that a statement is about.
func (c *Client) tableOf(ctx context.Context, statement *bind.Statement) (*Table, error) {
	catalog, err := c.Tables(ctx)
	if err != nil {
		return nil, err
	}
	name, err := statement.Table(catalog)
	if err != nil {
		return nil, err
	}
	return c.Open(ctx, catalog, name)
}

// Open fetches the schema of a table in a catalog. Of an encrypted one it opens the box
// and the log.
func (c *Client) Open(ctx context.Context, catalog schema.Catalog, name string) (*Table, error) {
	head, listed := catalog.Heads[name]
	public, digest, err := c.schemaAt(ctx, name, head)
	if err != nil {
		return nil, err
	}
	t := &Table{Schema: public, Published: digest, merges: listed}
	if public.Encrypted != nil {
		if err := c.reveal(ctx, t, head.Log); err != nil {
			return nil, err
		}
	} else if c.options.Key != nil {
		c.options.Logger.Warn("the key is not used, since the table is not encrypted: its server can read it")
	}
	t.Engine, err = engines.Find(public.Engine)
	return t, err
}

// schemaAt is Schema, from the cache if the head names one that is there.
func (c *Client) schemaAt(ctx context.Context, name string, head schema.Head) (*schema.Schema, string, error) {
	if !head.Schema.Valid() || c.options.Key == nil {
		return c.Schema(ctx, name)
	}
	published, err := c.cached(head.Schema, func() ([]byte, error) {
		published, err := c.published(ctx, name)
		if err == nil && schema.BlobOf(published) != head.Schema {
			return nil, fault.New(fault.ErrStale, "%s changed while it was fetched", name)
		}
		return published, err
	})
	if err != nil {
		return nil, "", err
	}
	return parseSchema(published, name)
}

func (c *Client) reveal(ctx context.Context, t *Table, pieces []schema.Blob) (err error) {
	key := c.options.Key
	if t.Schema, t.Own, err = ownerkey.Reveal(key, t.Schema); err != nil {
		return err
	}
	var log []byte
	for _, piece := range pieces {
		if !piece.Valid() || piece.Bytes == 0 || int64(len(log))+piece.Bytes > batches.MaxBytes {
			return fault.New(fault.ErrDamaged, "the server lists the appended rows of %s impossibly", t.Schema.Name)
		}
		data, err := c.blob(ctx, piece, new(int64))
		if err != nil {
			return err
		}
		log = append(log, data...)
	}
	appended, err := ownerkey.OpenLog(key, t.Schema, log)
	if err != nil {
		return err
	}
	t.sealer, t.appended = new(key.Sealer(t.Schema.Salt)), *appended
	return c.store.Witness(ctx, t.Schema, appended.Checksums)
}

// blob returns what a schema or a catalog names, from the cache if it can. It adds what
// it downloads to a count.
func (c *Client) blob(ctx context.Context, blob schema.Blob, count *int64) ([]byte, error) {
	return c.cached(blob, func() (data []byte, err error) {
		err = c.patiently(ctx, func() (err error) {
			data, err = c.server.Blob(ctx, blob)
			return err
		})
		if err == nil && schema.BlobOf(data) != blob {
			return nil, fault.New(fault.ErrDamaged, "a part of the table is not the one that its digest names\nhint: the server's copy is damaged, or something on the way alters it")
		}
		*count += int64(len(data))
		return data, err
	})
}

func (c *Client) cached(blob schema.Blob, download func() ([]byte, error)) ([]byte, error) {
	if c.options.FreshKey { // that it need not ask would show that this client has asked before
		return download()
	}
	return c.store.Blob(blob, download)
}
