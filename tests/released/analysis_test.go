//go:build released && unix

package released

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// A released server has no views, so the client works on the rows that it can fetch.
func TestAServerWithoutViewsLeavesGroupsToTheClient(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u := newUser(t)
		write(t, "id,kind\n1,a\n2,b\n3,a\n4,c\n", u.home, "few.csv")
		url := u.serve(t, old, "few.csv")
		assert.Equal(t, "k,n\nA,3\nB,2\n", u.output(t, today, "query", url, "SELECT upper(kind) k, max(id) n WHERE id < 4 GROUP BY kind"))
		for sql, want := range map[string]int{"SELECT id LIMIT 1": 3, "SELECT id WHERE upper(kind) = 'A'": 2} {
			got := u.run(t, today, "query", url, sql, "--max-rows", "2")
			assert.Equal(t, want, got.status, sql)
			assert.Regexp(t, "too old|older than this client", got.stderr, sql)
		}
	})
}
