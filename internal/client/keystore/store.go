// Package keystore keeps a client's secret keys from one query to the next, in
// memory and, if told, in a folder. Nothing is lost with them but an upload.
package keystore

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/gofrs/flock"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/schema"
)

const (
	maxInMemory = 64
	maxFiles    = 256
	// lockTime is how long another process may take over keys that this one could
	// share. The lock only saves work: a file is always one client's whole entry.
	lockTime = time.Minute
)

// Store is safe for concurrent use, and many may share a folder.
type Store struct {
	folder string
	logger *slog.Logger
	recent *lru.Cache[string, Entry]
	// turns lets one goroutine at a time make the keys of a name. Names that
	// start alike share a turn and a lock file, which bounds both.
	turns [16]chan struct{}
}

// New returns a store, in memory alone if folder is "".
func New(folder string, logger *slog.Logger) *Store {
	s := &Store{folder: folder, logger: logger}
	s.recent, _ = lru.New[string, Entry](maxInMemory) // fails only for a size below 1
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

func (s *Store) path(name string) string { return filepath.Join(s.folder, name+".key") }

func (s *Store) find(name, lost string) (Entry, bool) {
	if e, ok := s.recent.Get(name); ok && e.Digest != lost {
		return e, true
	}
	e, err := s.load(name)
	if err != nil || e.Digest == lost {
		return Entry{}, false
	}
	s.recent.Add(name, e)
	_ = os.Chtimes(s.path(name), time.Time{}, time.Now()) // for prune; a folder may be read-only
	return e, true
}

func (s *Store) load(name string) (Entry, error) {
	if s.folder == "" {
		return Entry{}, fs.ErrNotExist
	}
	file, err := os.Open(s.path(name))
	if err != nil {
		return Entry{}, err
	}
	defer file.Close()
	return read(file, name)
}

func (s *Store) lock(ctx context.Context, name string) (unlock func(), err error) {
	stripe, _ := strconv.ParseUint(name[:1], 16, 8) // a Name is hexadecimal
	select {
	case s.turns[stripe] <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	file := flock.New(filepath.Join(s.folder, name[:1]+".lock"), flock.SetPermissions(0o600))
	if s.folder != "" && os.MkdirAll(s.folder, 0o700) == nil {
		bounded, cancel := context.WithTimeout(ctx, lockTime)
		defer cancel()
		_, _ = file.TryLockContext(bounded, 20*time.Millisecond) // see lockTime
	}
	return func() {
		_ = file.Close()
		<-s.turns[stripe]
	}, nil
}

// save replaces a file that is missing, out of date or damaged, but not a newer pdq's.
func (s *Store) save(name string, e Entry) error {
	if s.folder == "" {
		return nil
	}
	if _, err := s.load(name); errors.Is(err, fault.ErrVersion) {
		return &fs.PathError{Op: "keep", Path: s.path(name), Err: err}
	}
	err := atomicfile.Replace(s.path(name), 0o600, func(w io.Writer) error { return write(w, name, e) })
	return cmp.Or(err, s.prune())
}

// ours matches the files that prune may remove: entries, and what a crash left
// of writing one. An owner's key in the same folder is not among them.
var ours = regexp.MustCompile(`^[0-9a-f]{32}\.key(\.\w{8}\.partial)?$`)

// prune removes the least recently used files beyond maxFiles.
func (s *Store) prune() error {
	entries, err := os.ReadDir(s.folder)
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && ours.MatchString(entry.Name()) {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, file := range files[min(len(files), maxFiles):] {
		_ = os.Remove(filepath.Join(s.folder, file.Name())) // another client may have been quicker
	}
	return err
}
