package watch

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/sys/unix"
)

func TestADeniedLeaseMeansAWriterOnlyOnALocalDisk(t *testing.T) {
	assert.True(t, meansWriter(unix.EAGAIN, unix.EXT4_SUPER_MAGIC))
	assert.False(t, meansWriter(unix.EACCES, unix.EXT4_SUPER_MAGIC))
	assert.False(t, meansWriter(unix.EAGAIN, unix.NFS_SUPER_MAGIC))
	assert.False(t, meansWriter(unix.EAGAIN, unix.SMB2_SUPER_MAGIC))
}
