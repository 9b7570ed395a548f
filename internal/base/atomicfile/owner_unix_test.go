//go:build unix

package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRewriteKeepsWhoMayReadAFile(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o077))
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.NoError(t, os.Chmod(path, 0o664))
	_ = os.Chown(path, 4321, 8765) // which only root may
	old, err := os.Stat(path)
	require.NoError(t, err)
	require.NoError(t, Rewrite(path, old, func(io.Writer) error { return nil }))
	fresh, err := os.Stat(path)
	require.NoError(t, err)
	assert.False(t, os.SameFile(old, fresh))
	assert.Equal(t, old.Mode(), fresh.Mode())
	was, is := old.Sys().(*syscall.Stat_t), fresh.Sys().(*syscall.Stat_t)
	assert.Equal(t, []uint32{was.Uid, was.Gid}, []uint32{is.Uid, is.Gid})
}
