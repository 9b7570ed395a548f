package watch

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func watched(t *testing.T) (f *File, after func(time.Duration) Change) {
	path, now := filepath.Join(t.TempDir(), "t.csv"), time.Now()
	require.NoError(t, os.WriteFile(path, []byte("a\n1\n"), 0o600))
	f = New(path)
	return f, func(d time.Duration) Change {
		now = now.Add(d)
		return f.Poll(now, false)
	}
}

func TestAChangeIsReportedOnceItRests(t *testing.T) {
	f, after := watched(t)
	assert.Equal(t, None, after(time.Hour))
	for _, content := range []string{"", "a\n", "a\n1\n2\n"} {
		require.NoError(t, os.WriteFile(f.Path, []byte(content), 0o600))
		assert.Equal(t, None, after(quiet))
		assert.Equal(t, None, after(quiet/2))
	}
	assert.True(t, f.Changed())
	assert.Equal(t, Settled, after(quiet))
	assert.False(t, f.Changed())
	assert.EqualValues(t, 6, f.Size())
	assert.Equal(t, None, after(time.Hour))
	assert.Equal(t, Settled, f.Poll(time.Now(), true))
}

func TestAFileMayGoAndBeReplacedByItsLike(t *testing.T) {
	f, after := watched(t)
	twin := f.Path + ".new"
	require.NoError(t, os.WriteFile(twin, []byte("a\n2\n"), 0o600))
	require.NoError(t, os.Chtimes(twin, time.Time{}, f.read.info.ModTime()))
	for _, change := range []func() error{func() error { return os.Rename(twin, f.Path) }, func() error { return os.Remove(f.Path) }} {
		require.NoError(t, change())
		assert.Equal(t, []Change{None, Settled, None}, []Change{after(0), after(quiet), after(quiet)})
	}
}

func TestAWriterThatPausesIsWaitedFor(t *testing.T) {
	f, after := watched(t)
	writer, err := os.Create(f.Path)
	require.NoError(t, err)
	defer writer.Close()
	if !openForWriting(f.Path) {
		t.Skip("this system does not tell whether a file has a writer")
	}
	assert.Equal(t, []Change{None, None, StillOpen}, []Change{after(0), after(openQuiet / 2), after(openQuiet)})
	_, err = writer.WriteString("a\n")
	require.NoError(t, err)
	assert.Equal(t, []Change{None, None}, []Change{after(0), after(quiet)})
	require.NoError(t, writer.Close())
	assert.Equal(t, Settled, after(0))
}

func TestAStreamIsNeverReadAgain(t *testing.T) {
	for _, path := range []string{"-", os.DevNull} {
		assert.Equal(t, None, New(path).Poll(time.Now(), true))
	}
}
