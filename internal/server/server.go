// Package server holds tables and answers requests about them, within its limits.
// It never has a secret key. Package pdq is its public face.
package server

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"net/http"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/data/index"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he/engines"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/server/access"
	"github.com/gopdq/gopdq/internal/server/admit"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/handler"
	"github.com/gopdq/gopdq/internal/server/keyset"
	"github.com/gopdq/gopdq/internal/server/pieces"
)

// Options are those of pdq.ServerOptions, which describes them.
type Options struct {
	Engine    string
	Threads   int
	Indexes   []string
	IndexOnly bool

	Memory                             int64
	MaxWork                            time.Duration
	MaxRunning, MaxWaiting, MaxKeySets int

	TwoSided       bool
	Search, Return table.Names
	MaxRows        int

	Token  string
	Tokens map[string]string
	// Quota counts in this process unless it has a Ledger.
	Quota        access.Quota
	Public       bool
	AllowOrigins []string
	Logger       *slog.Logger

	Shared
}

// Shared is what servers have in common so that any of them can serve any client.
// Without it, each has its own.
type Shared struct {
	Pieces   pieces.Store
	Keys     KeyStore
	Ledger   access.Ledger
	Identity string
	// Fresh, Health and Metrics are those of package handler.
	Fresh   func(context.Context) error
	Health  func(context.Context) (report string, ok bool)
	Metrics []prometheus.Collector
}

// Share must be called before the first request, if at all.
func (s *Server) Share(shared Shared) {
	s.options.Shared = shared
	s.options.Quota.Ledger = cmp.Or(shared.Ledger, s.options.Quota.Ledger)
}

// Unwrap returns the Server within a pdq.Server. Package pdq sets it, so that the
// command can reach what the library does not export.
var Unwrap func(http.Handler) *Server

// Server is safe for concurrent use.
type Server struct {
	// Pool shares out the memory, and Cache gets what it has to spare.
	Pool  *admit.Pool[*keyset.Set]
	Cache *cache.Cache

	options Options
	handler func() http.Handler
	tokens  access.Tokens
	views   *viewCache

	setting sync.Mutex
	// keyrings are those of the oblivious indexes, by table and index. setting guards them.
	keyrings map[[2]string]*index.Keyring
	tables   atomic.Pointer[[]*Served]
}

// New returns a server without tables.
func New(o Options) (*Server, error) {
	if o.MaxRows < 0 || o.MaxRows > shape.MaxRows {
		return nil, fault.Usage("--max-rows %d is outside 1 to %d", o.MaxRows, shape.MaxRows)
	}
	if o.MaxWork < 0 || min(o.MaxRunning, o.MaxWaiting, o.MaxKeySets) < 0 {
		return nil, fault.Usage("a limit on work, queries or key sets is negative\nhint: 0 means the default")
	}
	if _, err := engines.Find(o.Engine); err != nil {
		return nil, err
	}
	origins, err := handler.ParseOrigins(o.AllowOrigins)
	if err != nil {
		return nil, err
	}
	o.AllowOrigins = origins
	o.Threads = par.Threads(o.Threads)
	o.MaxWork = cmp.Or(o.MaxWork, 10*time.Minute)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	s := &Server{options: o, Cache: cache.New(0), views: newViewCache(), keyrings: map[[2]string]*index.Keyring{}}
	if o.Memory == 0 {
		s.Cache.PacedBytes = defaultScanBytes
	}
	s.Pool, s.handler = newPool(&o, s.Cache), sync.OnceValue(s.newHandler)
	s.tables.Store(new([]*Served))
	if err := s.guard(); err != nil {
		return nil, err
	}
	return s, nil
}

// limited reports whether queries are held to Memory and MaxWork.
func (o *Options) limited() bool { return o.Memory >= 0 }

// limits returns those of one query, or nil if there are none.
func (s *Server) limits() *schema.Limits {
	if !s.options.limited() {
		return nil
	}
	return &schema.Limits{Seconds: s.options.MaxWork.Seconds(), Bytes: s.Pool.Spare()}
}

// publicLimits is limits for a server of these tables. It leaves out their directories,
// which are small, and whose exact sizes would tell of a two-sided table's keys.
func (s *Server) publicLimits(tables []*Served) *schema.Limits {
	limits := s.limits()
	if limits == nil {
		return nil
	}
	limits.Bytes = s.Pool.Bytes()
	for _, t := range tables {
		for _, x := range t.indexes {
			limits.Bytes -= x.Pages.Bytes
		}
	}
	return limits
}

// defaultScanBytes bounds the plaintexts that are kept for scans, unless the owner names a
// budget. A large table would take all there is, to be faster by a quarter.
const defaultScanBytes = 1536 << 20

func newPool(o *Options, plaintexts *cache.Cache) *admit.Pool[*keyset.Set] {
	limits := admit.Limits{
		Bytes:   math.MaxInt64 / 2,
		Running: cmp.Or(o.MaxRunning, max(2, runtime.GOMAXPROCS(0)/o.Threads)),
		Waiting: cmp.Or(o.MaxWaiting, 64), KeySets: cmp.Or(o.MaxKeySets, 256),
		Grace: 15 * time.Second, Patience: 30 * time.Second,
	}
	spare := func(int64) {}
	if o.limited() { // a quarter is left for garbage
		limits.Bytes, spare = cmp.Or(o.Memory, admit.DefaultMemory())/4*3, plaintexts.Resize
	}
	return admit.NewPool(limits, spare, func(set *keyset.Set) {
		if set.Spec.Engine == "helib" { // its memory is not Go's, and only a collection frees it
			go runtime.GC()
		}
	})
}
