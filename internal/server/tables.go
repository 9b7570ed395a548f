package server

import (
	"context"
	"slices"
	"sync"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/encrypted"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/server/handler"
	"github.com/gopdq/gopdq/internal/server/scan"
)

// Served is a table as a server offers it.
type Served struct {
	Schema *schema.Schema
	// Published is the schema's JSON, and Digest its SHA-256.
	Published []byte
	Digest    string
	Engine    he.Engine
	Scan      scan.Table

	// readable is the table with every column of the schema, if it is in the clear.
	readable *table.Table
	indexes  []*servedIndex
	// log returns the appended rows of an encrypted table, and is nil for any other.
	log     func() *encrypted.Log
	source  Source
	gzipped func() []byte
	spread
}

// SetTables replaces the tables, or after an error leaves them. One that is served
// already keeps its schema and its prepared plaintexts.
func (s *Server) SetTables(ctx context.Context, sources ...Source) error {
	if err := s.checkSources(sources); err != nil {
		return err
	}
	s.setting.Lock()
	defer s.setting.Unlock()
	old, all := *s.tables.Load(), make([]*Served, len(sources))
	var fresh []*Served
	for i, source := range sources {
		if at := slices.IndexFunc(old, func(t *Served) bool { return t.source == source }); at >= 0 {
			all[i] = old[at]
			continue
		}
		var err error
		if all[i], err = source.serve(ctx, &s.options); err != nil {
			return err
		}
		all[i].source, all[i].Schema.MaxRows, all[i].Schema.IndexOnly = source, s.options.MaxRows, s.options.IndexOnly
		fresh = append(fresh, all[i])
	}
	if err := s.buildIndexes(ctx, all, fresh); err != nil {
		return err
	}
	for _, t := range fresh {
		t.Schema.Limits = s.publicLimits(all)
		if err := t.publish(); err != nil {
			return err
		}
		if t.Schema.Encrypted == nil && len(t.Published) > schema.MaxBytes {
			s.options.Logger.Warn("no client over HTTP will read so long a schema; serve fewer columns, or give them shorter names", "table", t.Schema.Name)
		}
	}
	s.Offer(ctx, all)
	return nil
}

// Offer replaces the tables by ones that are ready. Calls must not overlap.
func (s *Server) Offer(ctx context.Context, all []*Served) {
	old := *s.tables.Load()
	s.Pool.SetResident(indexBytes(all))
	s.prepareIndexes(ctx, slices.DeleteFunc(slices.Clone(all), func(t *Served) bool { return slices.Contains(old, t) }))
	s.tables.Store(&all)
	for _, t := range old {
		if !slices.ContainsFunc(all, func(kept *Served) bool { return kept.Digest == t.Digest }) {
			s.Cache.Forget(t.Digest)
			s.views.forget(t)
		}
	}
}

// Tables returns those that are offered.
func (s *Server) Tables() []*Served { return *s.tables.Load() }

func (s *Server) checkSources(sources []Source) error {
	var readable []*table.Table
	for _, source := range sources {
		if t, ok := source.(Clear); ok {
			readable = append(readable, t.Table)
		}
	}
	if err := slices.Concat(s.options.Search, s.options.Return).Check(readable...); err != nil {
		return err
	}
	seen := map[string]bool{}
	for _, source := range sources {
		name := table.Fold(source.name())
		if seen[name] {
			return fault.Usage("two tables are named %s\nhint: rename one of the files", source.name())
		}
		seen[name] = true
	}
	return nil
}

// publish fixes the schema.
func (t *Served) publish() (err error) {
	t.Schema.Revised, t.Schema.Views = true, t.readable != nil
	t.Published, err = t.Schema.Publish()
	t.Digest = schema.DigestOfBytes(t.Published)
	t.gzipped = sync.OnceValue(func() []byte { return handler.Gzip(t.Published) })
	return err
}

// Find returns the table that Catalog lists under this name.
func (s *Server) Find(name string) (*Served, error) {
	for _, t := range *s.tables.Load() {
		if t.Schema.Name == name {
			return t, nil
		}
	}
	return nil, fault.New(fault.ErrStale, "the server has no such table")
}

// Catalog lists the tables.
func (s *Server) Catalog() schema.Catalog {
	c := schema.Catalog{Tables: []string{}, Aliases: map[string]string{}, Heads: map[string]schema.Head{}}
	for _, t := range *s.tables.Load() {
		t.source.list(&c)
		if t.log != nil {
			head := schema.Head{Schema: schema.Blob{Digest: t.Digest, Bytes: int64(len(t.Published))}}
			for _, piece := range t.log().Pieces {
				head.Log = append(head.Log, piece.Blob)
			}
			c.Heads[t.Schema.Name] = head
		}
	}
	return c
}
