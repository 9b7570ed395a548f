// Package client runs one query from its SQL to its rows: it plans, makes and
// keeps keys, and talks to a server. The public package client is its face.
package client

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/client/keystore"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/client/remote"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/api"
)

// Options are those of the public package, which describes them.
type Options struct {
	Key      *ownerkey.Key
	Threads  int
	KeyDir   string
	FreshKey bool
	BusyWait time.Duration
	Logger   *slog.Logger
	// Files, if not nil, stands in for KeyDir where there are no folders.
	Files keystore.Files
}

// Client is safe for concurrent use.
type Client struct {
	options Options
	server  api.Transport
	url     string // which names the server among those in a KeyDir
	store   *keystore.Store
}

// New returns a client of a server. url is empty for one in this process.
func New(server api.Transport, url string, o Options) *Client {
	o.Threads = par.Threads(o.Threads)
	o.BusyWait = cmp.Or(o.BusyWait, 2*time.Minute)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	if o.Files == nil {
		o.Files = keystore.Folder(o.KeyDir)
	}
	return &Client{options: o, server: server, url: url, store: keystore.New(o.Files, o.Logger)}
}

// maxEncryptedSchema bounds the schema of an encrypted table, which holds the
// values of its searchable columns.
const maxEncryptedSchema = 1 << 30

// Connect returns a client of the server at a URL.
func Connect(url, token string, through remote.Sender, o Options) (*Client, error) {
	end, err := remote.New(url, token, through)
	if err != nil {
		return nil, err
	}
	if o.Key != nil {
		end.MaxSchema = maxEncryptedSchema
	}
	c := New(end, end.URL, o)
	if token != "" && end.Exposed {
		c.options.Logger.Warn("the token travels in the clear, since the URL is not https")
	}
	return c, nil
}

// patiently asks again while the server is busy. No server turns a read away, but
// a proxy may.
func (c *Client) patiently(ctx context.Context, ask func() error) error {
	return remote.Patiently(ctx, c.options.BusyWait, func() { c.options.Logger.Info("the server is busy; waiting") }, ask)
}

// Tables returns the names of the server's tables.
func (c *Client) Tables(ctx context.Context) (names schema.Catalog, err error) {
	err = c.patiently(ctx, func() (err error) {
		names, err = c.server.Tables(ctx)
		return err
	})
	return names, err
}

// Schema returns a table's public schema, checked, and its digest.
func (c *Client) Schema(ctx context.Context, table string) (*schema.Schema, string, error) {
	published, err := c.published(ctx, table)
	if err != nil {
		return nil, "", err
	}
	return parseSchema(published, table)
}

func (c *Client) published(ctx context.Context, table string) (published []byte, err error) {
	err = c.patiently(ctx, func() (err error) {
		published, err = c.server.Schema(ctx, table)
		return err
	})
	return published, err
}

func parseSchema(published []byte, table string) (*schema.Schema, string, error) {
	t, err := schema.Parse(published)
	if err != nil || t.Name != table {
		return nil, "", fault.New(fault.ErrDamaged, "the server's schema of %q is not one", table)
	}
	return t, schema.DigestOfBytes(published), t.Validate(false)
}
