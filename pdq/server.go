package pdq

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/server"
	"github.com/gopdq/gopdq/internal/server/access"
)

// ServerOptions configure a [Server]. The zero value is ready for use.
type ServerOptions struct {
	// Engine is "lattigo", the default, or "helib" in a build with that tag. An
	// encrypted table keeps the engine that it was written with.
	Engine string
	// Threads is how many cores one query uses. The default is all.
	Threads int
	// Indexes make lookups fast. Each names the columns of one key, as "name" or
	// "city,born", and is built for every table that has them. docs/indexes.md says
	// what they answer, and what a client then sees.
	Indexes []string
	// IndexOnly refuses every scan. With TwoSided, a client can then open the rows of
	// no key but those that it names, whatever it sends.
	IndexOnly bool

	// Memory is the bytes for indexes, clients' keys, queries and prepared plaintexts; the
	// tables come on top. The default is 8 GiB, or three quarters of a smaller
	// Linux machine, of which scans then keep 1.5 GiB at most. A quarter is left for
	// garbage, which the program should hold to that with [runtime/debug.SetMemoryLimit].
	// A negative Memory means no cache, and no limit on a query's memory or work.
	Memory int64
	// MaxWork refuses a query that is estimated to take one core longer. The
	// default is 10 minutes.
	MaxWork time.Duration
	// MaxRunning queries are computed at once: by default 2, or as many as there
	// are cores for. MaxWaiting more requests may be under way, 64 by default.
	MaxRunning, MaxWaiting int
	// MaxKeySets bounds the clients' key sets that are held. The default is 256.
	MaxKeySets int

	// TwoSided hides from clients all but the matching rows and the table's shape.
	TwoSided bool
	// Search and Return, if not nil, list the only columns that conditions and
	// results may use, each as "column" or "table.column". MaxRows, if not 0, caps
	// the rows that one query may ask for. All three bind a client only together
	// with TwoSided: without it, an answer may tell of other rows and columns.
	Search, Return []string
	MaxRows        int

	// Token, if not empty, is the bearer token that HTTP requests must carry.
	Token string
	// Tokens, if not nil, holds more of them, by name. Token has the name "default".
	Tokens map[string]string
	// Quota, if not 0, bounds the scans and the keys looked up, together, under each
	// name in any stretch of QuotaPeriod. Beyond it a client gets [ErrBusy].
	Quota       int
	QuotaPeriod time.Duration
	// Public makes a server without a Token take what a web page could have sent:
	// posts from another origin, and requests that reach loopback under a host name.
	Public bool
	// AllowOrigins lists the sites, such as "https://app.example", whose pages may
	// call the server. They still need the Token, if there is one.
	AllowOrigins []string
	// Logger hears of each HTTP request, but nothing that the client wrote in it,
	// and how far an index is built. The default logs nothing.
	Logger *slog.Logger

	_ struct{}
}

// Server answers queries about its tables, from [Local] clients and as an
// [net/http.Handler]. It is safe for concurrent use.
type Server struct{ inner *server.Server }

func init() { server.Unwrap = func(h http.Handler) *server.Server { return h.(*Server).inner } }

// NewServer returns a server of these tables.
func NewServer(o ServerOptions, tables ...*Table) (*Server, error) {
	inner, err := server.New(server.Options{
		Engine: o.Engine, Threads: o.Threads, Indexes: o.Indexes, IndexOnly: o.IndexOnly,
		Memory: o.Memory, MaxWork: o.MaxWork, MaxRunning: o.MaxRunning, MaxWaiting: o.MaxWaiting, MaxKeySets: o.MaxKeySets,
		TwoSided: o.TwoSided, Search: o.Search, Return: o.Return, MaxRows: o.MaxRows,
		Token: o.Token, Tokens: o.Tokens, Quota: access.Quota{Units: o.Quota, Period: o.QuotaPeriod},
		Public: o.Public, AllowOrigins: o.AllowOrigins, Logger: o.Logger,
	})
	if err != nil {
		return nil, err
	}
	s := &Server{inner}
	if err := s.SetTables(tables...); err != nil {
		return nil, err
	}
	return s, nil
}

// SetTables replaces the tables. Queries under way finish on the old ones, and
// after an error the old ones stay. A table that is served already keeps its
// schema and its prepared plaintexts.
func (s *Server) SetTables(tables ...*Table) error {
	sources := make([]server.Source, len(tables))
	for i, t := range tables {
		if t == nil {
			return fault.Usage("a table is nil")
		}
		sources[i] = t.source()
	}
	return s.inner.SetTables(context.Background(), sources...)
}

// SetTokens replaces all the tokens, given by name, or after an error leaves them.
// A name keeps what it has spent of its quota. With none, every request is refused.
func (s *Server) SetTokens(tokens map[string]string) error { return s.inner.SetTokens(tokens) }

// Drain waits for the requests that are now under way to end, and holds up no
// new one. Called after [Server.SetTables], it tells when old tables may be closed.
func (s *Server) Drain(ctx context.Context) error { return s.inner.Pool.Drain(ctx) }

// ServeHTTP serves the routes of docs/wire.md, with /healthz and /metrics. It
// sets its own deadlines on bodies; those on headers and idle connections are
// the [net/http.Server]'s to set.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.inner.ServeHTTP(w, r) }
