// Package api holds the exported API against the list in api.txt. After a change
// that is meant, run
//
//	go test ./tests/api -update
package api

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	update   = flag.Bool("update", false, "rewrite api.txt")
	released = flag.String("released", "", "the api.txt of a release, all of which must still hold")
)

const (
	module   = "github.com/gopdq/gopdq"
	keptList = "api.txt"
)

func TestExportedAPIIsAsKept(t *testing.T) {
	now, err := list("../..", module)
	require.NoError(t, err)
	if *update {
		require.NoError(t, os.WriteFile(keptList, []byte(strings.Join(now, "\n")+"\n"), 0o666))
	}
	kept := readList(t, keptList)
	for _, line := range without(kept, now) {
		t.Errorf("removed, which breaks programs: %s", line)
	}
	for _, line := range without(now, kept) {
		t.Errorf("added, which is a promise for good: %s", line)
	}
	if t.Failed() {
		t.Log("hint: if the change is meant, run: go test ./tests/api -update")
	}
}

// The flag -update can take a line out of api.txt, but not out of a release.
func TestReleasedAPIStays(t *testing.T) {
	if *released == "" {
		t.Skip("tests/released runs this test for each release")
	}
	now, err := list("../..", module)
	require.NoError(t, err)
	assert.Empty(t, without(readList(t, *released), now), "removed, which breaks programs")
}

func readList(t *testing.T, path string) []string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	lines := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	require.NotEmpty(t, lines, path)
	return lines
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

func TestListHasAllThatProgramsCanReach(t *testing.T) {
	lines, err := list("testdata/module", "example.com/module")
	require.NoError(t, err)
	assert.Equal(t, []string{
		"internal/stock: type Bin struct",
		"internal/stock: type Bin struct, Depth int",
		"shop: const Large Size = iota (iota is 2)",
		"shop: const Small Size = iota (iota is 0)",
		"shop: func Native() [helib]",
		"shop: func Open[T any](string, string, ...T) (*Cart[T], error)",
		"shop: func Pay(*Register) Slip",
		"shop: method (*Cart) Add(T)",
		"shop: method (*Register) Ring(...Price) (*Slip, error)",
		"shop: method (handle) Close()",
		"shop: type Cart[T any] struct",
		"shop: type Cart[T any] struct, Owner string",
		"shop: type Cart[T any] struct, embeds handle",
		"shop: type Counter interface",
		"shop: type Counter interface, Count(string) int",
		"shop: type Price = json.Number",
		"shop: type Register struct",
		"shop: type Register struct, Drawer till.Drawer",
		"shop: type Register struct, Last []Slip",
		"shop: type Size int",
		"shop: type Slip struct",
		"shop: type Slip struct, From stock.Bin",
		"shop: type handle struct",
		"shop: var ErrClosed",
		"till: method (*Till) Ring(...Price) (*Receipt, error)",
		"till: type Drawer int",
		"till: type Price = json.Number",
		"till: type Receipt struct",
		"till: type Receipt struct, From stock.Bin",
		"till: type Till struct",
		"till: type Till struct, Drawer Drawer",
		"till: type Till struct, Last []Receipt",
	}, lines)
}
