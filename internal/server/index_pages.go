package server

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/server/cache"
	"github.com/gopdq/gopdq/internal/server/lookup"
)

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
			if x.standard.Pages == 0 || t.workers != nil {
				continue
			}
			name := t.Schema.IndexName(x.Columns)
			room -= int64(lookup.StripeOf(x.standard, t.shard).Share() * float64(x.standard.MatrixBytes()))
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
	return lookup.NewMatrix(t.Engine, x.PageData, l.Place(t.Schema.Salt), t.shard, view)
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

// blob shows send the pages, the directory or the piece of a log with that digest, and the
// same gzipped where that helps.
func (s *Server) blob(ctx context.Context, digest string, send func(plain, gzipped []byte)) error {
	for _, t := range *s.tables.Load() {
		for _, x := range t.indexes {
			switch digest {
			case x.Directory.Digest:
				send(x.DirectoryData, x.gzipped())
				return nil
			case x.Pages.Digest:
				return s.sendPages(ctx, t, x, send)
			}
		}
		if t.log == nil {
			continue
		}
		for _, piece := range t.log().Pieces {
			if piece.Digest == digest {
				send(piece.Data, nil)
				return nil
			}
		}
	}
	return fault.New(fault.ErrStale, "the server no longer has that part of the table")
}
