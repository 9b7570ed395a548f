//go:build released && unix

package released

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEncryptedTableAndOwnersKeyOpen(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u := newUser(t)
		u.encrypt(t, old)
		assert.Equal(t, read(t, u.home, "people.csv"), u.output(t, today, "decrypt", "people.pdq", "--key", "owner.key"))
		// TestClientsAndServersMix asks such a table everything else, on today's server.
		q := queries[0]
		same(t, q, u.reference(t, old, "people.csv", q), u.ask(t, today, "people.pdq", q, "--key", "owner.key"), "today's pdq")
	})
}

func TestOwnersKeyServesNewTables(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u := newUser(t)
		u.encrypt(t, old)
		key := read(t, u.home, "owner.key")
		u.encrypt(t, today)
		assert.Equal(t, key, read(t, u.home, "owner.key"))
		assert.Equal(t, read(t, u.home, "people.csv"), u.output(t, today, "decrypt", "people.pdq", "--key", "owner.key"))
	})
}

// A client that cannot use a stored key makes another and still prints the right
// rows. Only the upload shows it. Today's server offers circuits with fewer keys for
// a table in the clear: a client takes those, and must leave the stored set as it is.
func TestStoredClientKeysAreUsedAgain(t *testing.T) {
	forEachRelease(t, func(t *testing.T, old version) {
		u, q := newUser(t), query{sql: "SELECT id WHERE age = 35"}
		u.encrypt(t, old)
		for name, table := range map[string]struct{ server, client []string }{
			"plain":     {[]string{"people.csv"}, nil},
			"two-sided": {[]string{"people.csv", "--two-sided"}, nil},
			"encrypted": {[]string{"people.pdq"}, []string{"--key", "owner.key"}},
		} {
			for _, server := range []version{old, today} {
				t.Run(name+" on "+server.name, func(t *testing.T) {
					url := u.serve(t, server, table.server...)
					first := u.ask(t, old, url, q, table.client...)
					require.Zero(t, first.status, first.stderr)
					require.Positive(t, first.stats["key_bytes"])

					again := u.ask(t, today, url, q, table.client...)
					same(t, q, first, again, "today's client")
					if server.name == old.name || name == "encrypted" {
						assert.Zero(t, again.stats["key_bytes"], "today's client uploaded keys")
					}

					last := u.ask(t, old, url, q, table.client...)
					same(t, q, first, last, "the released client")
					assert.Zero(t, last.stats["key_bytes"], "the released client lost its keys")
				})
			}
		}
	})
}
