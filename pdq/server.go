package pdq

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/protocol/api"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/server/admit"
	"github.com/gopdq/gopdq/internal/server/cache"
)

// ServerOptions configure a [Server]. The zero value is ready for use.
type ServerOptions struct {
	// Engine is "lattigo", the default, or "helib" in a build with that tag. An
	// encrypted table keeps the engine that it was written with.
	Engine string
	// Threads is how many cores one query uses. The default is all.
	Threads int

	// Memory is the bytes for clients' keys, queries and prepared plaintexts; the
	// tables come on top. The default is 8 GiB, or three quarters of a smaller
	// Linux machine. A quarter is left for garbage, which the program should hold
	// to that with [runtime/debug.SetMemoryLimit]. A negative Memory means no
	// cache, and no limit on a query's memory or work.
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
	// Public makes a server without a Token take what a web page could have sent:
	// posts from another origin, and requests that reach loopback under a host name.
	Public bool
	// Logger hears of each HTTP request, but nothing that the client wrote in it.
	// The default logs nothing.
	Logger *slog.Logger

	rig rig
}

// Server answers queries about its tables, from [Local] clients and as an
// [net/http.Handler]. It is safe for concurrent use.
type Server struct {
	options ServerOptions
	cache   *cache.Cache
	pool    *admit.Pool[*keys.Set]
	handler func() http.Handler

	setting sync.Mutex
	tables  atomic.Pointer[[]*offer]
}

// offer is a served table, with what the server keeps besides.
type offer struct {
	*served
	source  *Table
	gzipped func() []byte
}

var silent = slog.New(slog.DiscardHandler)

// NewServer returns a server of these tables.
func NewServer(o ServerOptions, tables ...*Table) (*Server, error) {
	if o.MaxRows < 0 || o.MaxRows > shape.MaxRows {
		return nil, optionError("--max-rows %d is outside 1 to %d", o.MaxRows, shape.MaxRows)
	}
	if o.MaxWork < 0 || min(o.MaxRunning, o.MaxWaiting, o.MaxKeySets) < 0 {
		return nil, optionError("a limit on work, queries or key sets is negative\nhint: 0 means the default")
	}
	if _, err := engines.Find(o.Engine); err != nil {
		return nil, err
	}
	if err := api.CheckToken(o.Token); err != nil {
		return nil, err
	}
	o.Threads, o.Logger, o.MaxWork = threadsOr(o.Threads), cmp.Or(o.Logger, silent), cmp.Or(o.MaxWork, 10*time.Minute)
	s := &Server{options: o, cache: cache.New(0)}
	s.pool, s.handler = newPool(&o, s.cache), sync.OnceValue(s.newHandler)
	s.tables.Store(new([]*offer))
	if err := s.SetTables(tables...); err != nil {
		return nil, err
	}
	return s, nil
}

// SetTables replaces the tables. Queries under way finish on the old ones, and
// after an error the old ones stay. A table that is served already keeps its
// schema and its prepared plaintexts.
func (s *Server) SetTables(tables ...*Table) error {
	if slices.Contains(tables, nil) {
		return optionError("a table is nil")
	}
	if err := checkListed(slices.Concat(s.options.Search, s.options.Return), tables); err != nil {
		return err
	}
	s.setting.Lock()
	defer s.setting.Unlock()
	old, all := *s.tables.Load(), make([]*offer, len(tables))
	for i, t := range tables {
		if slices.ContainsFunc(tables[:i], func(other *Table) bool { return strings.EqualFold(other.name, t.name) }) {
			return optionError("two tables are named %s\nhint: rename one of the files", t.name)
		}
		if at := slices.IndexFunc(old, func(o *offer) bool { return o.source == t }); at >= 0 {
			all[i] = old[at]
			continue
		}
		fresh, err := serve(t, &s.options)
		if err != nil {
			return err
		}
		all[i] = &offer{fresh, t, sync.OnceValue(func() []byte { return api.Gzip(fresh.published) })}
	}
	s.tables.Store(&all)
	for _, o := range old {
		if !slices.Contains(all, o) {
			s.cache.Forget(o.digest)
		}
	}
	return nil
}

// Drain waits for the requests that are now under way to end, and holds up no
// new one. Called after [Server.SetTables], it tells when old tables may be closed.
func (s *Server) Drain(ctx context.Context) error { return s.pool.Drain(ctx) }

func (s *Server) find(name string) (*served, error) {
	t, err := s.offerOf(name)
	if err != nil {
		return nil, err
	}
	return t.served, nil
}

func (s *Server) offerOf(name string) (*offer, error) {
	for _, t := range *s.tables.Load() {
		if t.schema.Name == name {
			return t, nil
		}
	}
	return nil, fault.New(fault.ErrStale, "the server has no such table")
}

func (s *Server) names() (names []string) {
	for _, t := range *s.tables.Load() {
		names = append(names, t.schema.Name)
	}
	return names
}
