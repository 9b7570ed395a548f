package server

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/index"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/server/handler"
)

// servedIndex is an index of a Served table.
type servedIndex struct {
	*index.Built
	keyring *index.Keyring // of an oblivious one
	// standard is the layout whose plaintexts the cache keeps.
	standard pir.Layout
	// gzipped is the directory. Sealed pages would not shrink.
	gzipped func() []byte
}

func (t *Served) addIndex(built *index.Built, keyring *index.Keyring) {
	x := &servedIndex{Built: built, keyring: keyring, gzipped: sync.OnceValue(func() []byte { return handler.Gzip(built.DirectoryData) })}
	x.standard, _ = pir.Standard(x.size()) // without one, no lookup is on its grid
	t.indexes, t.Schema.Indexes = append(t.indexes, x), append(t.Schema.Indexes, built.Index)
}

func (x *servedIndex) size() pir.Size { return pir.Size{Pages: x.PageCount(), PageBytes: x.PageBytes} }

func indexBytes(tables []*Served) (bytes int64) {
	for _, t := range tables {
		for _, x := range t.indexes {
			bytes += int64(len(x.PageData) + len(x.DirectoryData))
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
			if key != nil && t.readable != nil && !repeated && slices.Contains(fresh, t) {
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
	if s.options.IndexOnly && len(all) > 0 && !slices.ContainsFunc(all, func(t *Served) bool { return t.indexes != nil }) {
		return fault.Usage("--index-only leaves no way to answer\nhint: name the columns to look up with --index")
	}
	return s.admitIndexes("the indexes", indexBytes(all), 0) // those of encrypted tables too
}

// admitIndexes refuses indexes that do not fit beside others. Half of the memory is for
// the lookups themselves.
func (s *Server) admitIndexes(what string, bytes, others int64) error {
	if room := s.Pool.Bytes()/2 - others; bytes > room {
		return fault.Usage("%s would take %s, and --memory leaves %s\nhint: use --memory %s, or fewer indexes",
			what, humanize.Bytes(uint64(bytes)), humanize.Bytes(uint64(max(0, room))), memoryFor(2*(others+bytes)))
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
		if slices.Contains(t.Schema.IndexNames(), t.Schema.IndexName(key)) {
			return key, nil
		}
		return nil, fault.Usage("%s is encrypted, so only its owner can index it\nhint: give --index to pdq encrypt or pdq compact", t.Schema.Name)
	}
	for _, column := range key {
		if c := &t.Schema.Columns[t.Schema.Origin(column)]; c.NoSearch {
			return nil, fault.Usage("--index %s would let clients search column %q\nhint: add it to --search", definition, c.Name)
		} else if c.NoReturn && !t.Schema.TwoSided {
			return nil, fault.Usage("--index %s would let clients read column %q\nhint: add it to --return, or serve with --two-sided", definition, c.Name)
		}
	}
	return key, nil
}

// buildIndex adds an index to a table, beside others of that many bytes.
func (s *Server) buildIndex(ctx context.Context, t *Served, key []int, others int64) error {
	name := t.Schema.IndexName(key)
	job := index.Job{
		Schema: t.Schema, Table: t.readable, Key: key, Seal: pages.NewSeal(nil, t.Schema.Salt, len(t.indexes)), Threads: s.options.Threads,
		Done:  s.reporter("building an index", t, name),
		Admit: func(bytes int64) error { return s.admitIndexes("the index "+name+" of "+t.Schema.Name, bytes, others) },
	}
	if !t.Schema.TwoSided {
		built, err := job.Build(ctx)
		if err == nil {
			t.addIndex(built, nil)
		}
		return err
	}
	keyring, err := s.keyring(t.Schema.Name, name)
	if err != nil {
		return err
	}
	built, err := job.BuildOblivious(ctx, keyring)
	if err == nil {
		t.addIndex(built, keyring)
	}
	return err
}

func (s *Server) keyring(table, name string) (keyring *index.Keyring, err error) {
	if s.keyrings[[2]string{table, name}] == nil {
		s.keyrings[[2]string{table, name}], err = index.NewKeyring()
	}
	return s.keyrings[[2]string{table, name}], err
}

// memoryFor returns a --memory that gives the pool that many bytes.
func memoryFor(bytes int64) string { return fmt.Sprintf("%dMiB", bytes/3*4>>20+1) }
