// Package keystore keeps a client's secret keys, and what it has downloaded, from one
// query to the next: in memory and, if told, in a folder. Nothing is lost with them
// but an upload or a download.
package keystore

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"strconv"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
)

const maxInMemory, maxDiscarded = 64, 1024

// Files is where a store keeps what outlives it: a folder, or a browser's database.
type Files interface {
	// Read returns a file, which then counts as recently used.
	Read(name string) ([]byte, error)
	// Write replaces a file, whole or not at all. It may drop others that were not
	// recently used.
	Write(name string, data []byte) error
	// Remove does nothing about a file that is missing.
	Remove(name string) error
	// Lock waits a while for other stores that hold the name. It only saves work,
	// since a file is always one client's whole entry, so it cannot fail.
	Lock(ctx context.Context, name string) (unlock func())
}

// Store is safe for concurrent use, and many may share their Files.
type Store struct {
	files  Files
	logger *slog.Logger
	recent *lru.Cache[string, Entry]
	blobs  *lru.Cache[schema.Blob, []byte]
	// discarded holds digests.
	discarded *lru.Cache[string, struct{}]
	// states has the latest state of each encrypted table, by its origin.
	states sync.Map
	// turns lets one goroutine at a time make the keys of a name. Names that
	// start alike share a turn and a lock file, which bounds both.
	turns [16]chan struct{}
}

// New returns a store.
func New(files Files, logger *slog.Logger) *Store {
	s := &Store{files: files, logger: logger}
	s.recent, _ = lru.New[string, Entry](maxInMemory) // fails only for a size below 1
	s.discarded, _ = lru.New[string, struct{}](maxDiscarded)
	s.blobs, _ = lru.New[schema.Blob, []byte](maxBlobsInMemory)
	for i := range s.turns {
		s.turns[i] = make(chan struct{}, 1)
	}
	return s
}

// Name returns the name of the keys for one server and one keys.Spec. They serve
// all its tables, but for one that has secrets of its own, which gives its salt.
func Name(server, spec string, salt []byte) string {
	parts := []string{server, spec}
	if salt != nil {
		parts = append(parts, schema.DigestOfBytes(salt))
	}
	return schema.DigestOf(parts)[:32]
}

// Get returns the entry of a Name. If there is none, or its digest is lost,
// which the server no longer holds, it keeps and returns that of upload.
func (s *Store) Get(ctx context.Context, name, lost string, upload func() (Entry, error)) (Entry, error) {
	if e, ok := s.find(name, lost); ok {
		return e, nil
	}
	unlock, err := s.lock(ctx, name)
	if err != nil {
		return Entry{}, err
	}
	defer unlock()
	if e, ok := s.find(name, lost); ok {
		return e, nil
	}
	e, err := upload()
	if err != nil {
		return Entry{}, err
	}
	s.recent.Add(name, e)
	if err := s.save(name, e); err != nil {
		s.logger.Warn("the keys are not kept, so the next run will upload new ones", "error", err)
	}
	return e, nil
}

// Discard removes the entry of a Name for good, if it still has that digest.
func (s *Store) Discard(name, digest string) {
	s.discarded.Add(digest, struct{}{}) // in case the file cannot be removed
	if e, err := s.load(name); err == nil && e.Digest == digest {
		if err := s.files.Remove(name + keySuffix); err != nil {
			s.logger.Warn("keys that must not be used again could not be removed; delete them", "error", err)
		}
	}
}

const keySuffix = ".key"

func (s *Store) find(name, lost string) (Entry, bool) {
	usable := func(e Entry) bool { return e.Digest != lost && !s.discarded.Contains(e.Digest) }
	if e, ok := s.recent.Get(name); ok && usable(e) {
		return e, true
	}
	e, err := s.load(name)
	if err != nil || !usable(e) {
		return Entry{}, false
	}
	s.recent.Add(name, e)
	return e, true
}

func (s *Store) load(name string) (Entry, error) {
	data, err := s.files.Read(name + keySuffix)
	if err != nil {
		return Entry{}, err
	}
	return read(bytes.NewReader(data), name)
}

func (s *Store) lock(ctx context.Context, name string) (unlock func(), err error) {
	stripe, _ := strconv.ParseUint(name[:1], 16, 8) // a Name is hexadecimal
	select {
	case s.turns[stripe] <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	release := s.files.Lock(ctx, name[:1])
	return func() {
		release()
		<-s.turns[stripe]
	}, nil
}

// save replaces a file that is missing, out of date or damaged, but not a newer pdq's.
func (s *Store) save(name string, e Entry) error {
	if _, err := s.load(name); errors.Is(err, fault.ErrVersion) {
		return &fs.PathError{Op: "keep", Path: name + keySuffix, Err: err}
	}
	var file bytes.Buffer
	if err := write(&file, name, e); err != nil {
		return err
	}
	return s.files.Write(name+keySuffix, file.Bytes())
}
