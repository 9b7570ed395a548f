package pdq

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
	"github.com/gopdq/gopdq/internal/server"
)

func init() { he.Register(cleartext.Engine{}) }

// realEngines lists those that encrypt, among the ones built in.
func realEngines() []string {
	if _, ok := he.Lookup("helib"); ok {
		return []string{"lattigo", "helib"}
	}
	return []string{"lattigo"}
}

func newTable(t testing.TB, columns []string, rows [][]any) *Table {
	t.Helper()
	table, err := NewTable("t", columns, rows)
	require.NoError(t, err)
	return table
}

// setting is a server of one table, named t, with a client of it.
type setting struct {
	*Client
	server *Server
}

func localClient(t testing.TB, o ServerOptions, table *Table, key *Key) setting {
	t.Helper()
	server, err := NewServer(o, table)
	require.NoError(t, err)
	return setting{Local(server, ClientOptions{Key: key}), server}
}

func (s setting) served(t testing.TB) *server.Served {
	t.Helper()
	table, err := s.server.inner.Find("t")
	require.NoError(t, err)
	return table
}

// encryptTable encrypts a table into a new file, and opens that.
func encryptTable(t testing.TB, table *Table, key *Key, o EncryptOptions) (stored *Table, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), table.Name()+".pdq")
	require.NoError(t, Encrypt(t.Context(), path, table, key, o))
	stored, err := Open(t.Context(), path, ReadOptions{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, stored.Close()) })
	return stored, path
}
