package atomicfile

import (
	"os"
	"path/filepath"
	"runtime"
)

// On Windows, os.Open forbids renaming a file while it is open, and os.Rename cannot
// replace one that is. The calls of an os.Root behave as they do on other systems.
// They need more rights to the folder, so the plain ones remain as a second try.

// Open opens a file for reading, and lets Replace put another in its place meanwhile.
func Open(path string) (*os.File, error) {
	if runtime.GOOS == "windows" {
		if file, err := openInFolder(path); err == nil {
			return file, nil
		}
	}
	return os.Open(path)
}

func openInFolder(path string) (*os.File, error) {
	target, err := filepath.EvalSymlinks(path) // a Root follows no link out of itself
	if err != nil {
		return nil, err
	}
	return os.OpenInRoot(filepath.Dir(target), filepath.Base(target))
}

// rename moves a file within its folder.
func rename(from, to string) error {
	if runtime.GOOS == "windows" && renameInFolder(from, to) == nil {
		return nil
	}
	return os.Rename(from, to)
}

func renameInFolder(from, to string) error {
	folder, err := os.OpenRoot(filepath.Dir(to))
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Rename(filepath.Base(from), filepath.Base(to))
}
