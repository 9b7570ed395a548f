package watch

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// openForWriting asks for a read lease, which Linux denies while the file has a
// writer, and gives it straight back. Only the file's owner gets an answer.
func openForWriting(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var system unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &system) != nil {
		return false
	}
	_, err = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
	return meansWriter(err, uint32(system.Type))
}

// meansWriter reads the reply to a request for a lease. NFSv4 and SMB also deny one
// whenever their server has not delegated the file, so there a denial says nothing.
func meansWriter(reply error, fileSystem uint32) bool {
	switch fileSystem {
	case unix.NFS_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC:
		return false
	}
	return errors.Is(reply, unix.EAGAIN)
}
