package ownerkey_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/protocol/plan"
)

var own = secrets.Secrets{2: {0, 1, 2, 1}}

// conceal returns the schema of a table with one name in it, and its public form.
func conceal(t *testing.T, key *ownerkey.Key, name string) (whole, public *schema.Schema) {
	built, err := table.FromValues("t", []string{"name", "age"}, [][]any{{name, 987654321}})
	require.NoError(t, err)
	whole = schema.DescribeEncrypted(built, "lattigo", func(int) bool { return true })
	whole.Encrypted, err = plan.Encryption(whole)
	require.NoError(t, err)
	public, err = ownerkey.Conceal(key, whole, own)
	require.NoError(t, err)
	return whole, public
}

func TestOnlyTheKeyOpensTheBox(t *testing.T) {
	key := ownerkey.New()
	whole, public := conceal(t, key, "Rumpelstiltskin")
	published, err := json.Marshal(public)
	require.NoError(t, err)
	for _, secret := range []string{"Rumpelstiltskin", "98765432"} {
		assert.NotContains(t, string(published)+string(public.Encrypted.Box), secret)
	}

	opened, got, err := ownerkey.Reveal(key, public)
	require.NoError(t, err)
	assert.Equal(t, whole.Columns, opened.Columns)
	assert.Equal(t, own, got)
	assert.Empty(t, public.Columns[0].Values, "the public schema stays as it was")

	for _, wrong := range []*ownerkey.Key{ownerkey.New(), {}, nil} {
		_, _, err := ownerkey.Reveal(wrong, public)
		require.ErrorIs(t, err, fault.ErrKey)
	}
}

func TestTheBoxIsBoundToThePublicSchema(t *testing.T) {
	key := ownerkey.New()
	for name, alter := range map[string]func(s *schema.Schema){
		"engine":        func(s *schema.Schema) { s.Engine = "helib" },
		"rows":          func(s *schema.Schema) { s.Rows++ },
		"salt":          func(s *schema.Schema) { s.Salt[0]++ },
		"degree":        func(s *schema.Schema) { s.Encrypted.Ring.LogN-- },
		"prime":         func(s *schema.Schema) { s.Encrypted.Ring.T = 786433 },
		"chain":         func(s *schema.Schema) { slices.Reverse(s.Encrypted.Ring.Q) },
		"special":       func(s *schema.Schema) { s.Encrypted.Ring.P = s.Encrypted.Ring.P[1:] },
		"Comp's ring":   func(s *schema.Schema) { s.Encrypted.CompLogN-- },
		"Comp's level":  func(s *schema.Schema) { s.Encrypted.CompLevel++ },
		"limbs":         func(s *schema.Schema) { s.Encrypted.LimbBits-- },
		"box":           func(s *schema.Schema) { s.Encrypted.Box[20]++ },
		"column order":  func(s *schema.Schema) { slices.Reverse(s.Columns) },
		"column name":   func(s *schema.Schema) { s.Columns[1].Name = "pay" },
		"column kind":   func(s *schema.Schema) { s.Columns[1].Kind = table.Decimal },
		"column NULL":   func(s *schema.Schema) { s.Columns[1].Nullable = false },
		"column search": func(s *schema.Schema) { s.Columns[1].NoSearch = true },
		"key bits":      func(s *schema.Schema) { s.Columns[1].KeyBits++ },
		"cell bits":     func(s *schema.Schema) { s.Columns[1].CellBits++ },
	} {
		_, public := conceal(t, key, "Ann")
		alter(public)
		_, _, err := ownerkey.Reveal(key, public)
		require.ErrorIs(t, err, fault.ErrKey, name)
	}
}

func TestTheBoxHidesItsExactLength(t *testing.T) {
	key, sizes := ownerkey.New(), map[int]bool{}
	for length := 1100; length < 1900; length += 20 {
		_, public := conceal(t, key, strings.Repeat("a", length))
		sizes[len(public.Encrypted.Box)] = true
	}
	assert.LessOrEqual(t, len(sizes), 5, "four steps lie between two powers of two")
}
