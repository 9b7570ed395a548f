package pdq

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cleartext"
)

func init() { he.Register(cleartext.Engine{}) }

// tiny runs in rings of 64 to 512 slots, with answers in 32.
var tiny = rig{shrink: 7}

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

// localClient returns a client of one table, in the rings of the server's rig.
func localClient(t testing.TB, o ServerOptions, table *Table, key *Key) *Client {
	t.Helper()
	server, err := NewServer(o, table)
	require.NoError(t, err)
	return Local(server, ClientOptions{Key: key, rig: o.rig})
}

// sealTable encrypts a table into a new file, and opens that.
func sealTable(t testing.TB, table *Table, key *Key, o EncryptOptions) (sealed *Table, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), table.Name()+".pdq")
	require.NoError(t, Encrypt(t.Context(), path, table, key, o))
	sealed, err := Open(t.Context(), path, ReadOptions{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, sealed.Close()) })
	return sealed, path
}
