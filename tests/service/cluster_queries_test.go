//go:build unix && cluster

package service

import (
	"cmp"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var (
	queryFiles  = flag.String("queries", "index", "a pattern for the files of ../shared/queries to run through a cluster")
	otherClient = flag.String("client", "", "the pdq that asks them (default this one)")
)

// The files of queries, with each table published as the file asks for it.
func TestClusterPassesTheSharedQueries(t *testing.T) {
	shared, _ := filepath.Abs("../../../shared")
	files, _ := filepath.Glob(shared + "/queries/" + *queryFiles + ".sql")
	if files == nil {
		t.Skip("there is no ../shared beside the checkout")
	}
	s := newSite(t)
	s.write("t.csv", table(1, 0))
	s.publish(3, "t.csv")
	s.workers(3, "--memory", "3GiB")
	url := s.balanced(s.gateway("--key-store", "2GiB"), s.gateway("--key-store", "2GiB"))
	for _, file := range files {
		text, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, line := range regexp.MustCompile(`(?m)^-- table (\S+)(?:.* index=(\S+))?`).FindAllStringSubmatch(string(text), -1) {
			args := []string{shared + "/data/" + line[1]}
			for index := range strings.FieldsFuncSeq(line[2], func(r rune) bool { return r == ';' }) {
				args = append(args, "--index", index)
			}
			s.publish(3, args...)
		}
		check := exec.CommandContext(t.Context(), shared+"/check", cmp.Or(*otherClient, binary), file, "--url", url)
		check.Env = append(os.Environ(), "XDG_CONFIG_HOME="+s.home)
		out, err := check.CombinedOutput()
		if err != nil {
			t.Errorf("%v: %s", err, out)
		}
		t.Logf("%s: %s", filepath.Base(file), out[strings.LastIndex(strings.TrimSpace(string(out)), "\n")+1:])
	}
}
