package main

import (
	"context"
	"errors"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/server/watch"
	"github.com/gopdq/gopdq/pdq"
)

// servedFiles keeps a server's tables in step with their files.
type servedFiles struct {
	server  *pdq.Server
	options pdq.ServerOptions
	open    opener
	files   []*watch.File
	tables  []*pdq.Table
	// heap is the memory that the tables took at the start, and size their files'.
	heap, size int64
}

type opener func(ctx context.Context, path string) (*pdq.Table, error)

func serveFiles(ctx context.Context, paths []string, open opener, o pdq.ServerOptions) (s *servedFiles, err error) {
	s = &servedFiles{options: o, open: open}
	for _, path := range paths {
		file := watch.New(path)
		t, err := open(ctx, path)
		if err != nil {
			return nil, err
		}
		s.files, s.tables = append(s.files, file), append(s.tables, t)
	}
	if s.server, err = pdq.NewServer(o, s.tables...); err != nil {
		return nil, err
	}
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	s.heap, s.size = int64(stats.HeapAlloc), s.fileBytes()
	s.limitHeap()
	return s, nil
}

func (s *servedFiles) fileBytes() int64 {
	size := int64(1 << 20) // so that a tiny file's growth does not count for much
	for _, file := range s.files {
		size += file.Size()
	}
	return size
}

// limitHeap has the garbage collector keep to the budget. The tables come on top,
// three times over: for what queries derive from them, and for a reload.
func (s *servedFiles) limitHeap() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(s.options.Memory + int64(3*float64(s.heap)*float64(s.fileBytes())/float64(s.size)))
	}
}

// watch reloads the files that change, and all of them after a hangup.
func (s *servedFiles) watch(ctx context.Context, hangups <-chan os.Signal, onHangup func()) {
	for tick := time.Tick(watch.Interval); ; {
		forced := false
		select {
		case <-ctx.Done():
			return
		case <-hangups:
			forced = true
			onHangup()
		case <-tick:
		}
		for i, file := range s.files {
			change := file.Poll(time.Now(), forced)
			if change == watch.None {
				continue
			}
			logger := s.options.Logger.With("file", file.Path)
			if change == watch.StillOpen {
				logger.Warn("the file is still open for writing, and may be incomplete")
			}
			if err := s.reload(ctx, i); err != nil {
				logger.Error("reload failed; the old table stays", "error", err)
			} else {
				logger.Info("reloaded", "table", s.tables[i].Name())
			}
		}
	}
}

func (s *servedFiles) reload(ctx context.Context, i int) error {
	t, err := s.open(ctx, s.files[i].Path)
	if err != nil {
		return err
	}
	if s.files[i].Changed() {
		return errors.Join(errors.New("the file changed while it was read"), t.Close())
	}
	old, tables := s.tables[i], slices.Clone(s.tables)
	tables[i] = t
	if err := s.server.SetTables(tables...); err != nil {
		return errors.Join(err, t.Close())
	}
	s.tables = tables
	s.limitHeap()
	go func() {
		if s.server.Drain(ctx) == nil {
			_ = old.Close() // it was only read
		}
	}()
	return nil
}
