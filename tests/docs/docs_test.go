// Package docs holds the manual against the tree that it describes.
package docs

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const root = "../.."

var (
	// link is the target of a link within the repository, and its anchor.
	link = regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`)
	// path is a mention of a package or a file of the source, in code or in a command.
	path       = regexp.MustCompile("(?:`|\\s\\./)((?:internal|tests|cmd|examples|compress|lattigo|helib|cxx|pdq|client)/[\\w./-]*\\w)")
	heading    = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInLinks = regexp.MustCompile(`[^\w -]`)
)

func read(t *testing.T, file string) string {
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	return string(text)
}

func anchors(text string) (all []string) {
	for _, found := range heading.FindAllStringSubmatch(text, -1) {
		all = append(all, strings.ReplaceAll(notInLinks.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-"))
	}
	return all
}

func TestLinksAndPathsExist(t *testing.T) {
	pages, err := filepath.Glob(root + "/docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	for _, page := range append(pages, root+"/README.md") {
		text := read(t, page)
		for _, found := range link.FindAllStringSubmatch(text, -1) {
			target, anchor := page, found[2]
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			if exists(t, page, target) && anchor != "" {
				assert.Contains(t, anchors(read(t, target)), anchor, "%s links to a heading of %s", page, target)
			}
		}
		for _, found := range path.FindAllStringSubmatch(text, -1) {
			exists(t, page, filepath.Join(root, found[1]))
		}
	}
}

func exists(t *testing.T, page, file string) bool {
	_, err := os.Stat(file)
	return assert.NoError(t, err, "named in %s", page)
}
