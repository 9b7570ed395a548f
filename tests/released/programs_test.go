//go:build released && unix

package released

import (
	"fmt"
	"go/build"
	"go/doc"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/gopdq/gopdq"

// newProgram returns the folder of another module, which has the release's
// dependencies and has been upgraded to today's gopdq.
func newProgram(t *testing.T, old version) string {
	folder := t.TempDir()
	write(t, read(t, old.root, "go.mod"), folder, "go.mod")
	write(t, read(t, old.root, "go.sum")+read(t, today.root, "go.sum"), folder, "go.sum")
	_, err := tool(folder, "go", "mod", "edit", "-module", "example.com/program",
		"-require", module+"@v0.0.0", "-replace", module+"="+today.root)
	require.NoError(t, err)
	return folder
}

// passes runs the tests of a program, and checks that those named were among them.
func passes(t *testing.T, program string, names []string) {
	t.Helper()
	require.NotEmpty(t, names)
	out, err := tool(program, "go", "test", "-mod=mod", "-vet=off", "-v", "./...")
	require.NoError(t, err)
	for _, name := range names {
		assert.Contains(t, out, "--- PASS: "+name+" ")
	}
}

func TestExamplesRun(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		program := newProgram(t, old)
		files, err := filepath.Glob(filepath.Join(old.root, "*", "*example*_test.go"))
		require.NoError(t, err)
		var names []string
		for _, file := range files {
			folder, base := filepath.Split(file)
			builds, err := build.Default.MatchFile(folder, base)
			require.NoError(t, err)
			if !builds { // it needs HElib
				continue
			}
			write(t, read(t, file), program, filepath.Base(folder), base)
			parsed, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.ParseComments)
			require.NoError(t, err)
			for _, example := range doc.Examples(parsed) {
				if example.Output != "" {
					names = append(names, "Example"+example.Name)
				}
			}
		}
		passes(t, program, names)
	})
}

// forwarder becomes another program, so that signals and statuses are that one's.
const forwarder = `package main

import (
	"os"
	"syscall"
)

func main() { panic(syscall.Exec(%q, os.Args, os.Environ())) }
`

// The scripts run under the release's own harness, which defines their commands.
// It builds ../../cmd/pdq, and finds there a forwarder to today's binary.
func TestScriptsRun(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		program := newProgram(t, old)
		require.NoError(t, os.CopyFS(filepath.Join(program, "tests", "cli"), os.DirFS(filepath.Join(old.root, "tests", "cli"))))
		write(t, read(t, old.root, "examples", "people.csv"), program, "examples", "people.csv")
		write(t, fmt.Sprintf(forwarder, today.pdq), program, "cmd", "pdq", "main.go")
		passes(t, program, []string{"TestScripts"})
	})
}

func TestAPIStays(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		const test = "TestReleasedAPIStays"
		out, err := tool(today.root, "go", "test", "./tests/api", "-v", "-run", test, "-released", filepath.Join(old.root, "tests", "api", "api.txt"))
		require.NoError(t, err)
		assert.Contains(t, out, "--- PASS: "+test)
	})
}
