//go:build unix

package service

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNamedTokensAreReadAgainAndKeepTheirQuota(t *testing.T) {
	t.Parallel()
	owner := newUser(t)
	owner.write("t.csv", table(10, 0))
	owner.write("tokens", "# staff\nalice secret-a\nbob secret-b\n")
	s := owner.serve("t.csv", "--token-file", "tokens", "--quota", "1/1h")
	status := func(token string) int { return newUser(t, "PDQ_TOKEN="+token).run("schema", s.url).status }
	reload := func(tokens, logged string, times int) {
		owner.write("tokens", tokens)
		s.signal(syscall.SIGHUP)
		s.await(logged, times)
	}
	owner.write("alice", "alice secret-a\n")
	owner.expect(s.url, 1, 0, "--token-file", "alice")

	reload("alice secret-c\ncarol secret-d\n", "tokens read", 1)
	assert.Equal(t, []int{1, 1, 0, 0}, []int{status("secret-a"), status("secret-b"), status("secret-c"), status("secret-d")})
	spent := newUser(t, "PDQ_TOKEN=secret-c").ask(s.url, 1)
	assert.Equal(t, 1, spent.status)
	assert.Regexp(t, `quota of 1 .*\nhint: ask again in (5\dm|1h)`, spent.stderr)

	reload("secret-e\nsecret-f\n", "the old tokens stay", 1)
	assert.Equal(t, []int{0, 1}, []int{status("secret-d"), status("secret-e")})
	reload("carol\n", "the old tokens stay", 2)
	assert.Equal(t, 1, status("carol"), "a name is no token")
	reload("", "tokens read", 2)
	assert.Equal(t, []int{1, 1}, []int{status("secret-d"), status("")})
	s.stop()
	assert.Contains(t, s.log(), "token=alice outcome=quota")
	assert.NotContains(t, s.log(), "secret-")

	for _, flags := range [][]string{{"--quota", "5/1h"}, {"--quota", "5", "--token-file", "alice"}, {"--token-file", "tokens"}} {
		assert.Equal(t, 2, owner.run(append([]string{"serve", "t.csv", "--listen", "127.0.0.1:0"}, flags...)...).status, flags)
	}
}
