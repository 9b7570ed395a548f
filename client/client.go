package client

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	core "github.com/gopdq/gopdq/internal/client"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/client/remote"
)

// Options configure a [Client]. The zero value is ready for use.
type Options struct {
	// Key is the owner's key of an encrypted table.
	Key *Key
	// Threads is how many cores make keys. The default is all.
	Threads int

	// KeyDir is a folder in which [Connect]'s client keeps its secret keys, so that
	// later ones need not upload keys again. By default they stay in memory.
	KeyDir string
	// FreshKey makes and uploads keys for each query, and keeps none. Otherwise
	// the server can tell that queries under one key come from one client.
	FreshKey bool

	// Token is the server's bearer token.
	Token string
	// HTTPClient, if not nil, makes the requests. It follows no redirect. Its idle
	// connections are closed before each answer is decrypted, so give it a
	// transport of its own.
	HTTPClient *http.Client
	// BusyWait is how long a request waits for a server that turns it away as
	// busy. The default is 2 minutes, and a negative one gives up at once.
	BusyWait time.Duration
	// Logger hears of what slows a query down or weakens it, such as a busy
	// server or a KeyDir that cannot be written. The default logs nothing.
	Logger *slog.Logger

	_ struct{}
}

// Client asks one server. It is safe for concurrent use.
type Client core.Client

func (c *Client) core() *core.Client { return (*core.Client)(c) }

// Connect returns a client of the server at an http or https URL. It sends
// nothing before its first use.
func Connect(url string, o Options) (*Client, error) {
	c, err := core.Connect(url, o.Token, remote.Through(o.HTTPClient), core.Options{
		Key: (*ownerkey.Key)(o.Key), Threads: o.Threads, KeyDir: o.KeyDir, FreshKey: o.FreshKey, BusyWait: o.BusyWait, Logger: o.Logger,
	})
	return (*Client)(c), err
}

// Query runs a query. If more rows match than it allows, the error is a
// [*TooManyRowsError].
func (c *Client) Query(ctx context.Context, q Query) (*Result, error) {
	result, err := c.core().Query(ctx, q.core())
	if err != nil {
		return nil, err
	}
	return resultOf(result), nil
}

// Explain says, for people to read, what the server would learn from a query,
// how it would run and what would travel. It fetches the schema, and sends nothing
// but the expressions that the server would compute. It fails where the query would be refused.
func (c *Client) Explain(ctx context.Context, q Query) (string, error) {
	return c.core().Explain(ctx, q.core())
}
