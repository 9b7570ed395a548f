//go:build postgres

package postgres

import (
	"cmp"
	"io"
	"os"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestClientsThroughTheProxy(t *testing.T) {
	server := start(t, "serve", "testdata/people.csv", "--index", "id", "--index", "name")
	proxy := start(t, "proxy", server.url)

	t.Run("psql", func(t *testing.T) {
		const script = "\\dt\n\\d people\nBEGIN;\nSELECT * FROM people WHERE name = :'name';\nCOMMIT;\n"
		assert.Equal(t, "public|people|table|pdq\n"+
			"id|bigint||not null|\nname|text||not null|\nborn|date|||\nbalance|numeric|||\n"+
			"9007199254740993|O'Brien \\ é|1990-05-17|12345678901234567890.01\n",
			run(t, script, "psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-v", `name=O'Brien \ é`, proxy.url))
		run(t, "\\d+ people\n\\dt+\n\\di\n\\dn\n\\l\n", "psql", "-X", "-v", "ON_ERROR_STOP=1", proxy.url)
	})
	for _, module := range []string{"psycopg2", "psycopg"} {
		t.Run(module, func(t *testing.T) { // Debian's modules are for Debian's Python
			assert.Equal(t, "ok\n", run(t, "", cmp.Or(os.Getenv("PYTHON"), "/usr/bin/python3"), "testdata/ask.py", module, proxy.url))
		})
	}
	t.Run("pg", func(t *testing.T) {
		assert.Equal(t, "ok\n", run(t, "", "node", "testdata/ask.js", proxy.url))
	})
	t.Run("pgx", func(t *testing.T) {
		conn, err := pgx.Connect(t.Context(), proxy.url)
		require.NoError(t, err)
		var name string
		require.NoError(t, conn.QueryRow(t.Context(), "SELECT name FROM people WHERE id = $1", 1).Scan(&name))
		assert.Equal(t, "Smith", name)
	})

	require.NoError(t, proxy.Process.Signal(syscall.SIGTERM))
	rest, err := io.ReadAll(proxy.stdout)
	require.NoError(t, err)
	assert.Empty(t, rest)
	require.NoError(t, proxy.Wait())
	assert.NotContains(t, proxy.log(), "Smith")
}
