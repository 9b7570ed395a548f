package pdq

import (
	"context"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopdq/gopdq/internal/cache"
	"github.com/gopdq/gopdq/internal/engines"
	"github.com/gopdq/gopdq/internal/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/keys"
	"github.com/gopdq/gopdq/internal/plan"
	"github.com/gopdq/gopdq/internal/shape"
	"github.com/gopdq/gopdq/internal/wire"
)

// ServerOptions configure a [Server]. The zero value is ready for use.
type ServerOptions struct {
	// Engine is "lattigo", the default, or "helib" in a build with that tag. An
	// encrypted table keeps the engine that it was written with.
	Engine string
	// Threads is how many cores one query uses. The default is all.
	Threads int
	// Memory is the bytes for keys, running queries and prepared plaintexts.
	Memory int64

	// TwoSided hides from clients all but the matching rows and the table's shape.
	TwoSided bool
	// Search and Return, if not nil, list the only columns that conditions and
	// results may use, each as "column" or "table.column". They bind a client only
	// together with TwoSided.
	Search, Return []string
	// MaxRows, if not 0, caps the rows that one query may ask for.
	MaxRows int

	rig rig
}

// Server answers queries about its tables. It is safe for concurrent use.
type Server struct {
	options ServerOptions
	tables  atomic.Pointer[[]*served]
	cache   *cache.Cache
	keySets sync.Map
}

// NewServer returns a server of these tables.
func NewServer(o ServerOptions, tables ...*Table) (*Server, error) {
	if o.MaxRows < 0 || o.MaxRows > shape.MaxRows {
		return nil, optionError("--max-rows %d is outside 1 to %d", o.MaxRows, shape.MaxRows)
	}
	if _, err := engines.Find(o.Engine); err != nil {
		return nil, err
	}
	o.Threads = threadsOr(o.Threads)
	s := &Server{options: o, cache: cache.New(o.Memory)}
	return s, s.SetTables(tables...)
}

// SetTables replaces the tables. Queries under way finish on the old ones, and
// after an error the old ones stay.
func (s *Server) SetTables(tables ...*Table) error {
	if err := checkListed(slices.Concat(s.options.Search, s.options.Return), tables); err != nil {
		return err
	}
	all := make([]*served, len(tables))
	for i, t := range tables {
		if slices.ContainsFunc(tables[:i], func(other *Table) bool { return strings.EqualFold(other.name, t.name) }) {
			return optionError("two tables are named %s\nhint: rename one of the files", t.name)
		}
		var err error
		if all[i], err = serve(t, &s.options); err != nil {
			return err
		}
	}
	s.tables.Store(&all)
	return nil
}

func (s *Server) find(name string) (*served, error) {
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

// putKeys reads and holds a key set.
func (s *Server) putKeys(in io.Reader) error {
	set, err := keys.Read(in, s.options.rig.shrink, func(spec *keys.Spec) (he.Engine, error) { return engines.Find(spec.Engine) })
	if err == nil {
		s.keySets.Store(set.Digest, set)
	}
	return err
}

// reply is an answer's bytes, and the time that the server took to make them.
type reply struct {
	message []byte
	took    time.Duration
}

// answer reads a query and answers it. progress hears of each share of the work.
func (s *Server) answer(ctx context.Context, in io.Reader, progress func(share float64)) (reply, error) {
	start := time.Now()
	var header queryHeader
	r, err := wire.NewReader(in, wire.Query, &header)
	if err != nil {
		return reply{}, err
	}
	j, err := s.accept(&header)
	if err != nil {
		return reply{}, err
	}
	query := make([]he.Seeded, j.plan.Program.Queries())
	for i := range query {
		if query[i], err = r.Seeded(j.plan.Big.N(), queryPrimes(j.plan)); err != nil {
			return reply{}, err
		}
	}
	digest, err := r.Close()
	if err != nil {
		return reply{}, err
	}
	j.done = func(seconds float64) { progress(seconds / j.plan.Seconds) }
	packets, err := j.answer(ctx, query)
	if err != nil {
		return reply{}, err
	}
	message, err := writeAnswer(j.plan, answerHeader{header.Engine, j.table.engine.Kernel(), digest}, packets)
	return reply{message, time.Since(start)}, err
}

// accept checks a query's header, and returns the job that it describes.
func (s *Server) accept(header *queryHeader) (*job, error) {
	t, err := s.find(header.Table)
	if err != nil {
		return nil, err
	}
	if header.Schema != t.digest || header.Engine != t.schema.Engine {
		return nil, fault.New(fault.ErrStale, "the query was made for another version of %s", t.schema.Name)
	}
	if err := header.Shape.Validate(t.schema); err != nil {
		return nil, err
	}
	p, err := plan.Build(t.schema, &header.Shape, header.Choice, s.options.rig.shrink)
	if err != nil {
		return nil, fault.New(ErrDamaged, "the query's parameters are refused: %w", err)
	}
	stored, _ := s.keySets.Load(header.Keys)
	set, ok := stored.(*keys.Set)
	if !ok {
		return nil, fault.ErrUnknownKeys
	}
	if set.Spec.Digest() != p.Keys.Digest() {
		return nil, fault.New(ErrDamaged, "the query names keys that are for other parameters")
	}
	return &job{table: t, plan: p, keys: set, cache: s.cache, threads: s.options.Threads}, nil
}
