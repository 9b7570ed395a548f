package main

import (
	"context"
	"errors"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/data/load/postgres"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/server/watch"
	"github.com/gopdq/gopdq/pdq"
)

// servedFiles keeps a server's tables in step with their files.
type servedFiles struct {
	server  *pdq.Server
	options pdq.ServerOptions
	open    opener
	files   []*watch.File
	tables  [][]*pdq.Table // by file
	// heap is the memory that the tables took at the start, and size their files'.
	heap, size int64
}

type opener func(ctx context.Context, path string) ([]*pdq.Table, error)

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
	if s.server, err = pdq.NewServer(o, s.offered(s.tables)...); err != nil {
		return nil, err
	}
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	s.heap, s.size = int64(stats.HeapAlloc), s.fileBytes()
	s.limitHeap()
	return s, nil
}

// offered returns the first table of each file, and then the others whose names are
// free. Two databases often share one, such as that of their migrations.
func (s *servedFiles) offered(byFile [][]*pdq.Table) (all []*pdq.Table) {
	for _, tables := range byFile {
		all = append(all, tables[0])
	}
	for i, tables := range byFile {
		for _, t := range tables[1:] {
			if slices.ContainsFunc(all, func(other *pdq.Table) bool { return table.Fold(other.Name()) == table.Fold(t.Name()) }) {
				s.options.Logger.Warn("a table is not served, since another has its name", "file", postgres.Redact(s.files[i].Path), "table", t.Name())
			} else {
				all = append(all, t)
			}
		}
	}
	return all
}

func closeAll(tables []*pdq.Table) (err error) {
	for _, t := range tables {
		err = errors.Join(err, t.Close())
	}
	return err
}

func (s *servedFiles) fileBytes() int64 {
	size := int64(1 << 20) // so that a tiny file's growth does not count for much
	for _, file := range s.files {
		size += file.Size()
	}
	return size
}

// limitHeap takes the tables to have grown in memory as their files have.
func (s *servedFiles) limitHeap() {
	limitHeapBeside(s.options, int64(float64(s.heap)*float64(s.fileBytes())/float64(s.size)))
}

// watch reloads the files that change, and all of them after a hangup. Nothing
// shows that a PostgreSQL database has changed, so it is read each time refresh has passed.
func (s *servedFiles) watch(ctx context.Context, hangups <-chan os.Signal, onHangup func(), refresh time.Duration) {
	refreshed := time.Now()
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
		due := refresh > 0 && time.Since(refreshed) >= refresh
		for i, file := range s.files {
			change := file.Poll(time.Now(), forced || due && postgres.IsURL(file.Path))
			if grown := s.tables[i][0].Refresh(); change == watch.None || grown && !forced {
				continue
			}
			logger := s.options.Logger.With("file", postgres.Redact(file.Path))
			if change == watch.StillOpen {
				logger.Warn("the file is still open for writing, and may be incomplete")
			}
			if err := s.reload(ctx, i); err != nil {
				logger.Error("reload failed; the old table stays", "error", err)
			} else {
				logger.Info("reloaded", "table", s.tables[i][0].Name())
			}
		}
		if due {
			refreshed = time.Now()
		}
	}
}

func (s *servedFiles) reload(ctx context.Context, i int) error {
	t, err := s.open(ctx, s.files[i].Path)
	if err != nil {
		return err
	}
	if s.files[i].Changed() {
		return errors.Join(errors.New("the file changed while it was read"), closeAll(t))
	}
	old, tables := s.tables[i], slices.Clone(s.tables)
	if len(old) == 1 && len(t) > 1 { // its owner has not seen the others served
		return errors.Join(errors.New("the database has gained tables; start again, with --table for each one to serve"), closeAll(t))
	}
	tables[i] = t
	if err := s.server.SetTables(s.offered(tables)...); err != nil {
		return errors.Join(err, closeAll(t))
	}
	s.tables = tables
	s.limitHeap()
	go func() {
		if s.server.Drain(ctx) == nil {
			_ = closeAll(old) // it was only read
		}
	}()
	return nil
}
