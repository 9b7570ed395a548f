package server

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/index"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/handler"
	"github.com/gopdq/gopdq/internal/server/lookup"
)

// servedIndex is an index of a Served table.
type servedIndex struct {
	*index.Built
	// standard is the layout whose plaintexts the cache keeps.
	standard pir.Layout
	// gzipped is the directory. Sealed pages would not shrink.
	gzipped func() []byte
}

func (t *Served) addIndex(built *index.Built) {
	x := &servedIndex{Built: built, gzipped: sync.OnceValue(func() []byte { return handler.Gzip(built.DirectoryData) })}
	x.standard, _ = pir.Standard(x.size()) // without one, no lookup is on its grid
	t.indexes, t.Schema.Indexes = append(t.indexes, x), append(t.Schema.Indexes, built.Index)
}

func (x *servedIndex) size() pir.Size { return pir.Size{Pages: x.PageCount(), PageBytes: x.PageBytes} }

func indexBytes(tables []*Served) (bytes int64) {
	for _, t := range tables {
		for _, x := range t.indexes {
			bytes += x.Pages.Bytes + x.Directory.Bytes
		}
	}
	return bytes
}

// buildIndexes gives each fresh table, among all, the indexes whose columns it has.
func (s *Server) buildIndexes(ctx context.Context, all, fresh []*Served) error {
	if len(s.options.Indexes) > schema.MaxIndexes {
		return fault.Usage("there are more than %d indexes", schema.MaxIndexes)
	}
	type wanted struct {
		table *Served
		key   []int
	}
	var todo []wanted
	for _, definition := range s.options.Indexes {
		found := len(all) == 0
		for _, t := range all {
			key, err := t.keyOf(definition)
			if err != nil {
				return err
			}
			found = found || key != nil
			repeated := slices.ContainsFunc(todo, func(w wanted) bool { return w.table == t && slices.Equal(w.key, key) })
			if key != nil && !repeated && slices.Contains(fresh, t) {
				todo = append(todo, wanted{t, key})
			}
		}
		if !found {
			return index.ErrNoColumn(definition, all[0].Schema)
		}
	}
	for _, w := range todo {
		if err := s.buildIndex(ctx, w.table, w.key, indexBytes(all)); err != nil {
			return err
		}
	}
	return nil
}

// keyOf returns the columns of an index, or nil if the table cannot have it.
func (t *Served) keyOf(definition string) ([]int, error) {
	key, err := index.Resolve(t.Schema, definition)
	if key == nil || err != nil {
		return nil, err
	}
	if t.readable == nil {
		return nil, fault.Usage("%s is encrypted, so only its owner can index it\nhint: give --index to pdq encrypt", t.Schema.Name)
	}
	if t.Schema.TwoSided {
		return nil, fault.Usage("an index would show a client more than its rows\nhint: leave out --two-sided or --index")
	}
	for _, column := range key {
		if c := &t.Schema.Columns[t.Schema.Origin(column)]; c.NoSearch || c.NoReturn {
			return nil, fault.Usage("--index %s would let clients search and read column %q\nhint: add it to --search and --return, or serve with --two-sided", definition, c.Name)
		}
	}
	return key, nil
}

// buildIndex adds an index to a table, beside others of that many bytes.
func (s *Server) buildIndex(ctx context.Context, t *Served, key []int, others int64) error {
	name := t.Schema.IndexName(key)
	built, err := index.Job{
		Schema: t.Schema, Table: t.readable, Key: key, Seal: pages.NewSeal(nil, t.Schema.Salt, len(t.indexes)), Threads: s.options.Threads,
		Done: s.reporter("building an index", t, name),
		Admit: func(bytes int64) error {
			// The other half is for the lookups themselves.
			if room := s.Pool.Bytes()/2 - others; bytes > room {
				return fault.Usage("the index %s of %s takes %s, and --memory leaves %s for it\nhint: use --memory %s, or fewer indexes",
					name, t.Schema.Name, humanize.Bytes(uint64(bytes)), humanize.Bytes(uint64(max(0, room))), memoryFor(2*(others+bytes)))
			}
			return nil
		},
	}.Build(ctx)
	if err == nil {
		t.addIndex(built)
	}
	return err
}

// memoryFor returns a --memory that gives the pool that many bytes.
func memoryFor(bytes int64) string { return fmt.Sprintf("%dMiB", bytes/3*4>>20+1) }

// prepareIndexes fills the cache with the plaintexts of the standard layouts, as far
// as it has room. A lookup makes those that are missing, which only takes longer.
func (s *Server) prepareIndexes(ctx context.Context, tables []*Served) {
	if !s.options.limited() || indexBytes(tables) == 0 {
		return
	}
	runtime.GC() // so that the plaintexts take the memory that sorting did
	defer debug.FreeOSMemory()
	room := s.Pool.Spare()
	for _, t := range tables {
		for _, x := range t.indexes {
			if x.standard.Pages == 0 {
				continue
			}
			name := t.Schema.IndexName(x.Columns)
			room -= x.standard.MatrixBytes()
			if room < 0 {
				s.options.Logger.Warn("lookups will be slower, since the index does not fit in memory once prepared",
					"table", t.Schema.Name, "index", name, "needs", "--memory "+memoryFor(s.Pool.Bytes()-room))
			}
			if matrix, err := s.matrix(t, x, x.standard); err == nil {
				_ = matrix.Prepare(ctx, s.options.Threads, s.reporter("preparing an index", t, name)) // a lookup would fail alike
			}
		}
	}
}

func (s *Server) matrix(t *Served, x *servedIndex, l pir.Layout) (*lookup.Matrix, error) {
	var view cache.View
	if l.Grid == x.standard.Grid {
		view = s.Cache.View(t.Digest + x.Pages.Digest)
	}
	return lookup.NewMatrix(t.Engine, x.PageData, l.Place(t.Schema.Salt), view)
}

// reportEvery is how often long work on an index is logged.
const reportEvery = 2 * time.Second

// reporter returns the listener of the shares of some work.
func (s *Server) reporter(what string, t *Served, index string) func(share float64) {
	var mu sync.Mutex
	done, last := 0.0, time.Now()
	return func(share float64) {
		mu.Lock()
		defer mu.Unlock()
		done += share
		if time.Since(last) >= reportEvery {
			s.options.Logger.Info(what, "table", t.Schema.Name, "index", index, "done", fmt.Sprintf("%.0f%%", 100*done))
			last = time.Now()
		}
	}
}

// blob returns the pages or the directory with that digest, and the same gzipped
// where that helps.
func (s *Server) blob(digest string) (plain, gzipped []byte, err error) {
	for _, t := range *s.tables.Load() {
		for _, x := range t.indexes {
			switch digest {
			case x.Directory.Digest:
				return x.DirectoryData, x.gzipped(), nil
			case x.Pages.Digest:
				return x.PageData, nil, nil
			}
		}
	}
	return nil, nil, fault.New(fault.ErrStale, "the server has no such index")
}
