//go:build released && unix

package released

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// version is a tree of sources, with the pdq command that was built from it.
type version struct{ name, root, pdq string }

var (
	today    version
	releases []version
)

func TestMain(m *testing.M) {
	scratch, err := os.MkdirTemp("", "pdq-released")
	if err != nil {
		log.Fatal(err)
	}
	if err := buildAll(scratch); err != nil {
		_ = os.RemoveAll(scratch)
		log.Fatal(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func buildAll(scratch string) error {
	root, err := filepath.Abs("../..")
	if err != nil {
		return err
	}
	today = version{"today", root, filepath.Join(scratch, "pdq")}
	list, err := os.ReadFile("commits.txt")
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(list)) {
		commit := strings.TrimSpace(line)
		if commit == "" || commit[0] == '#' {
			continue
		}
		folder := filepath.Join(scratch, commit)
		if err := extract(commit, folder); err != nil {
			return err
		}
		releases = append(releases, version{commit[:7], folder, folder + ".pdq"})
	}
	for _, v := range append([]version{today}, releases...) {
		if _, err := tool(v.root, "go", "build", "-buildvcs=false", "-o", v.pdq, "./cmd/pdq"); err != nil {
			return err
		}
	}
	return nil
}

// extract writes the files of a commit into a new folder.
func extract(commit, folder string) error {
	archive := folder + ".tar"
	if _, err := tool(today.root, "git", "archive", "-o", archive, commit); err != nil {
		return fmt.Errorf("%w\nhint: these tests need the whole history: git fetch --unshallow", err)
	}
	if err := os.Mkdir(folder, 0o700); err != nil {
		return err
	}
	_, err := tool(folder, "tar", "-xf", archive)
	return err
}

// tool runs a command in a folder, and returns all that it printed.
func tool(folder string, args ...string) (string, error) {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = folder
	out, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", strings.Join(args, " "), err, out)
	}
	return string(out), err
}

func forEachRelease(t *testing.T, test func(t *testing.T, old version)) {
	t.Parallel()
	require.NotEmpty(t, releases, "commits.txt names no commit")
	for _, old := range releases {
		t.Run(old.name, func(t *testing.T) { test(t, old) })
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(text)
}

func write(t *testing.T, text string, path ...string) {
	t.Helper()
	file := filepath.Join(path...)
	require.NoError(t, os.MkdirAll(filepath.Dir(file), 0o700))
	require.NoError(t, os.WriteFile(file, []byte(text), 0o600))
}
