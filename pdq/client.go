package pdq

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/keystore"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/vault"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
	"github.com/gopdq/gopdq/internal/server/admit"
)

// ClientOptions configure a [Client]. The zero value is ready for use.
type ClientOptions struct {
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
	// HTTPClient, if not nil, makes the requests. It follows no redirect.
	HTTPClient *http.Client
	// BusyWait is how long a request waits for a server that turns it away as
	// busy. The default is 2 minutes, and a negative one gives up at once.
	BusyWait time.Duration
	// Logger hears of what slows a query down or weakens it, such as a busy
	// server or a KeyDir that cannot be written. The default logs nothing.
	Logger *slog.Logger

	rig rig
}

// Client asks one server. It is safe for concurrent use.
type Client struct {
	options ClientOptions
	server  transport
	url     string // empty for a local server
	store   *keystore.Store
}

func newClient(server transport, url string, o ClientOptions) *Client {
	o.Logger, o.BusyWait = cmp.Or(o.Logger, silent), cmp.Or(o.BusyWait, 2*time.Minute)
	return &Client{options: o, server: server, url: url, store: keystore.New(o.KeyDir, o.Logger)}
}

// Local returns a client of a server in this process. The two exchange the same
// bytes as over a network.
func Local(s *Server, o ClientOptions) *Client {
	o.KeyDir = ""
	return newClient(local{s}, "", o)
}

// Bounds on a schema from a URL. An encrypted table's holds the values of its
// searchable columns.
const (
	maxSchema       = 32 << 20
	maxSealedSchema = 1 << 30
)

// Connect returns a client of the server at an http or https URL. It sends
// nothing before its first use.
func Connect(url string, o ClientOptions) (*Client, error) {
	end, err := api.NewClient(url, o.Token, o.HTTPClient)
	if err != nil {
		return nil, err
	}
	c, limit := newClient(nil, end.URL, o), int64(maxSchema)
	if o.Key != nil {
		limit = maxSealedSchema
	}
	c.server = remote{end, limit, c.patiently}
	if o.Token != "" && end.Exposed {
		c.options.Logger.Warn("the token travels in the clear, since the URL is not https")
	}
	return c, nil
}

// maxAttempts bounds how often a query is sent again because the server's table
// or keys changed under it. Nothing that was decrypted ever causes that.
const maxAttempts = 6

// Query runs a query. If more rows match than it allows, the error is a
// [*TooManyRowsError].
func (c *Client) Query(ctx context.Context, q Query) (*Result, error) {
	call := &call{Client: c, start: time.Now(), report: q.Progress}
	for attempt := 1; ; attempt++ {
		st, err := c.prepare(ctx, q)
		var result *Result
		if err == nil {
			result, err = call.run(ctx, st)
		}
		if !errors.Is(err, fault.ErrStale) && !errors.Is(err, fault.ErrUnknownKeys) {
			return result, err
		} else if attempt == maxAttempts {
			return nil, fault.New(ErrBusy, "%d attempts failed, the last because %w\nhint: ask again later", attempt, err)
		}
	}
}

// patiently asks again while the server is busy.
func (c *Client) patiently(ctx context.Context, ask func() error) error {
	return api.Patiently(ctx, c.options.BusyWait, func() { c.options.Logger.Info("the server is busy; waiting") }, ask)
}

// fetch returns a table's public schema, checked, and its digest.
func (c *Client) fetch(ctx context.Context, table string) (*schema.Schema, string, error) {
	published, err := c.server.schema(ctx, table)
	if err != nil {
		return nil, "", err
	}
	t := &schema.Schema{}
	if json.Unmarshal(published, t) != nil || t.Name != table {
		return nil, "", fault.New(ErrDamaged, "the server's schema of %q is not one", table)
	}
	return t, schema.DigestOfBytes(published), t.Validate(false)
}

// prepare binds and plans a query. The client derives all parameters itself, and
// checks their security whatever the server says.
func (c *Client) prepare(ctx context.Context, q Query) (*state, error) {
	if q.MaxRows < 0 || q.MaxRows > shape.MaxRows {
		return nil, fault.New(ErrQuery, "--max-rows %d is outside 1 to %d", q.MaxRows, shape.MaxRows)
	}
	args, err := arguments(q.Args)
	if err != nil {
		return nil, err
	}
	statement, err := bind.Parse(q.SQL, args)
	if err != nil {
		return nil, err
	}
	names, err := c.server.tables(ctx)
	if err != nil {
		return nil, err
	}
	name, err := statement.Table(names)
	if err != nil {
		return nil, err
	}
	st := &state{}
	t, digest, err := c.fetch(ctx, name)
	if st.published = digest; err == nil && t.Sealed != nil {
		t, st.secrets, err = vault.Reveal(c.options.Key.inner(), t)
	} else if err == nil && c.options.Key != nil {
		c.options.Logger.Warn("the key is not used, since the table is not encrypted: its server can read it")
	}
	if err != nil {
		return nil, err
	}
	if st.Query, err = statement.Bind(t, q.MaxRows); err != nil {
		return nil, err
	}
	if st.engine, err = engines.Find(t.Engine); err != nil {
		return nil, err
	}
	if _, err := admit.PlanningBytes(t, &st.Shape); err != nil {
		return nil, err
	}
	st.plan, err = plan.Choose(t, &st.Shape, c.options.rig.shrink)
	return st, err
}
