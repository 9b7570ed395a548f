package keystore

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/protocol/wire"
	"github.com/gopdq/gopdq/internal/testkit/frametest"
)

var (
	name  = Name("http://127.0.0.1:8470", "spec", nil)
	quiet = slog.New(slog.DiscardHandler)
)

func (s *Store) path(name string) string { return s.files.(Folder).path(name + keySuffix) }

func entry(digest string) Entry {
	return Entry{Secrets: secrets.Secrets{4: bytes.Repeat([]byte{0, 1, 2, 2}, 4), 5: bytes.Repeat([]byte{2, 1, 1, 0}, 8)}, Digest: digest}
}

// get returns the digest that a store has, or else the one to upload.
func get(t *testing.T, s *Store, name, lost, upload string) string {
	t.Helper()
	e, err := s.Get(t.Context(), name, lost, func() (Entry, error) { return entry(upload), nil })
	require.NoError(t, err)
	require.Equal(t, entry(e.Digest), e)
	return e.Digest
}

func sample(t testing.TB) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", "format1", name+".key"))
	require.NoError(t, err)
	return data
}

func TestKeptSampleOpens(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS("testdata/format1")))
	assert.Equal(t, "sample", get(t, New(Folder(folder), quiet), name, "", "new"))
}

func TestKeysLastUntilTheServerLosesThem(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "pdq", "keys")
	one, other := New(Folder(folder), quiet), New(Folder(folder), quiet)
	assert.Equal(t, "a", get(t, one, name, "", "a"))
	assert.Equal(t, "a", get(t, other, name, "", "b"))
	assert.Equal(t, "c", get(t, other, name, "a", "c"))
	assert.Equal(t, "c", get(t, one, name, "a", "d"), "the other has replaced them already")
	for path, mode := range map[string]os.FileMode{folder: 0o700, one.path(name): 0o600} {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.True(t, info.Mode().Perm() == mode || runtime.GOOS == "windows", "%s is %v", path, info.Mode())
	}
	_, err := one.Get(t.Context(), name, "c", func() (Entry, error) { return Entry{}, errors.ErrUnsupported })
	require.ErrorIs(t, err, errors.ErrUnsupported)
	assert.Equal(t, "c", get(t, New(Folder(folder), quiet), name, "", "e"))
}

func TestNamesKeepServersSpecsAndEncryptedTablesApart(t *testing.T) {
	names := []string{Name("a", "x", nil), Name("b", "x", nil), Name("a", "y", nil), Name("a", "x", []byte{1}), Name("a", "x", []byte{2})}
	assert.Len(t, slices.Compact(slices.Sorted(slices.Values(names))), len(names))
}

func TestClientsAtOnceUploadOnce(t *testing.T) {
	for _, folder := range []string{t.TempDir(), ""} {
		var uploads atomic.Int32
		var clients sync.WaitGroup
		shared := New(Folder(""), quiet)
		for range 8 {
			clients.Go(func() {
				s := map[bool]*Store{true: shared, false: New(Folder(folder), quiet)}[folder == ""]
				e, err := s.Get(t.Context(), name, "", func() (Entry, error) {
					time.Sleep(20 * time.Millisecond)
					return entry(fmt.Sprint(uploads.Add(1))), nil
				})
				if assert.NoError(t, err) {
					assert.Equal(t, entry("1"), e)
				}
			})
		}
		clients.Wait()
	}
}

func TestDamagedFileIsReplacedAndNewerOneIsNot(t *testing.T) {
	header, body := frametest.Split(sample(t))
	newer := frametest.Forge(wire.Secret, 2, header, body)
	for why, content := range map[string][]byte{
		"empty":        nil,
		"cut short":    sample(t)[:100],
		"flipped":      frametest.Patch(sample(t), uint(len(sample(t))-35), []byte{1}),
		"version bit":  frametest.Patch(sample(t), 6, []byte{2}),
		"not ternary":  frametest.Forge(wire.Secret, 1, header, bytes.Repeat([]byte{255}, len(body))),
		"another name": frametest.Forge(wire.Secret, 1, bytes.Replace(header, []byte(name), []byte("x"), 1), body),
		"newer":        newer,
	} {
		var log bytes.Buffer
		s := New(Folder(t.TempDir()), slog.New(slog.NewTextHandler(&log, nil)))
		require.NoError(t, os.WriteFile(s.path(name), content, 0o600))
		assert.Equal(t, "a", get(t, s, name, "", "a"), why)
		assert.Equal(t, "a", get(t, s, name, "", "b"), why)
		if why != "newer" {
			assert.Equal(t, "a", get(t, New(s.files, quiet), name, "", "b"), why)
			continue
		}
		after, err := os.ReadFile(s.path(name))
		require.NoError(t, err)
		assert.Equal(t, newer, after)
		assert.Contains(t, log.String(), "upgrade pdq")
	}
}

func TestUnusableFolderOnlyWarns(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	var log bytes.Buffer
	assert.Equal(t, "a", get(t, New(Folder(filepath.Join(file, "keys")), slog.New(slog.NewTextHandler(&log, nil))), name, "", "a"))
	assert.Contains(t, log.String(), "not kept")
}

func TestStoreIsBounded(t *testing.T) {
	s := New(Folder(t.TempDir()), quiet)
	nth := func(i int) string { return Name(fmt.Sprint(i), "", nil) }
	plant := func(name string, age int) {
		require.NoError(t, os.WriteFile(s.path(name), nil, 0o600))
		require.NoError(t, os.Chtimes(s.path(name), time.Time{}, time.Now().Add(-time.Duration(age)*time.Hour)))
	}
	plant("owner", 9999)
	for i := range maxFiles {
		plant(nth(i), 1+i)
	}
	get(t, s, name, "", "a")
	assert.NoFileExists(t, s.path(nth(maxFiles-1)))
	assert.FileExists(t, s.path(nth(maxFiles-2)))
	assert.FileExists(t, s.path("owner"))

	s = New(Folder(""), quiet)
	for i := range maxInMemory + 1 {
		get(t, s, nth(i), "", "a")
	}
	assert.Equal(t, "b", get(t, s, nth(0), "", "b"))
}

func FuzzStoredKeys(f *testing.F) {
	header, body := frametest.Split(sample(f))
	f.Add(header, body)
	f.Add([]byte(`{"name":"`+name+`","keys":"a","rings":[]}`), []byte{})
	f.Add([]byte{}, sample(f))
	f.Fuzz(func(t *testing.T, header, body []byte) {
		for _, file := range [][]byte{body, frametest.Forge(wire.Secret, 1, header, body)} {
			e, err := read(bytes.NewReader(file), name)
			if err != nil {
				continue
			}
			for logN, secret := range e.Secrets {
				require.Len(t, secret, 1<<logN)
				require.LessOrEqual(t, slices.Max(secret), byte(2))
			}
			var out bytes.Buffer
			require.NoError(t, write(&out, name, e))
			again, err := read(&out, name)
			require.NoError(t, err)
			require.Equal(t, e, again)
		}
	})
}
