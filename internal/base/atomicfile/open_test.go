package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnOpenFileCanBeReplaced(t *testing.T) {
	for name, c := range map[string]struct {
		open   func(string) (*os.File, error)
		rename func(from, to string) error
	}{"here": {Open, rename}, "as on Windows": {openInFolder, renameInFolder}} {
		path := filepath.Join(t.TempDir(), "table")
		require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
		require.NoError(t, os.WriteFile(path+".new", []byte("new"), 0o600))
		file, err := c.open(path)
		require.NoError(t, err, name)
		require.NoError(t, c.rename(path+".new", path), name)

		held, err := io.ReadAll(file)
		require.NoError(t, err)
		require.NoError(t, file.Close())
		named, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, "old new", string(held)+" "+string(named), name)
	}
}
