package watch

import (
	"io"
	"os"
	"path/filepath"
)

func isDatabase(path string) bool {
	const magic = "SQLite format 3\x00"
	return head(path, len(magic)) == magic
}

// lastCommit returns the header of the index of a database's write-ahead log, or ""
// if there is none. A commit leaves the database's own file as it is, and becomes
// visible just when SQLite rewrites this header.
func lastCommit(path string) string {
	const headerBytes = 48
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return ""
	}
	return head(target+"-shm", headerBytes)
}

// head returns up to n of a file's first bytes.
func head(path string, n int) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, int64(n))) // reading the database will give the reason
	return string(data)
}
