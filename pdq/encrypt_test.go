package pdq

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"flag"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

func decrypted(t *testing.T, table *Table, key *Key) (all [][]any) {
	t.Helper()
	_, rows, err := Decrypt(t.Context(), table, key)
	require.NoError(t, err)
	for row, err := range rows {
		require.NoError(t, err)
		all = append(all, row)
	}
	return all
}

func rowsOf(table *Table) (all [][]any) {
	for row := range table.clear.Rows {
		var cells []value.Value
		for _, c := range table.clear.Columns {
			cells = append(cells, value.Cell(c, row))
		}
		all = append(all, value.Native(cells))
	}
	return all
}

func TestDecryptGivesTheTableBack(t *testing.T) {
	tiny.Rings(t)
	table, key := newTable(t, sqltest.Columns, sqltest.New(4, 600).Rows), NewKey()
	for _, engine := range realEngines() {
		sizes := map[bool]int64{}
		for _, search := range [][]string{nil, {"name"}} {
			var announced int64
			stored, path := encryptTable(t, table, key, EncryptOptions{Engine: engine, Search: search, Progress: func(written, size int64) {
				if written == 0 {
					announced = size
				}
			}})
			assert.Equal(t, rowsOf(table), decrypted(t, stored, key))
			info, err := os.Stat(path)
			require.NoError(t, err)
			assert.Equal(t, announced, info.Size())
			sizes[search == nil] = info.Size()
		}
		assert.Less(t, 2*sizes[false], sizes[true])
	}
}

var patients = [][]any{
	{"Alder Quillfeather", time.Date(1984, 3, 9, 0, 0, 0, 0, time.UTC), Decimal("71234.5"), "seasonal allergies"},
	{"Briar Thistlewood", nil, Decimal("-3"), nil},
}

func patientTable(t *testing.T) *Table {
	return newTable(t, []string{"name", "born", "owes", "note"}, patients)
}

func TestEncryptedFileHoldsNoCell(t *testing.T) {
	tiny.Rings(t)
	table, err := NewTable("oncology", []string{"name", "born", "owes", "note"}, patients)
	require.NoError(t, err)
	_, path := encryptTable(t, table, NewKey(), EncryptOptions{Search: []string{"name", "born"}})
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	for _, text := range []string{"oncology", "Quillfeather", "Thistlewood", "allergies", "1984-03-09", `"base"`, `"values"`, `"secrets"`} {
		assert.NotContains(t, string(data), text)
	}
}

func TestFreshKeysOnAnEncryptedTable(t *testing.T) {
	tiny.Rings(t)
	key := NewKey()
	stored, _ := encryptTable(t, patientTable(t), key, EncryptOptions{})
	client := Local(serviceServer(t, ServerOptions{}, stored), ClientOptions{Key: key, FreshKey: true})
	for range 2 {
		result, err := client.Query(t.Context(), Query{SQL: "SELECT * WHERE owes < 0"})
		require.NoError(t, err)
		assert.Equal(t, patients[1:], result.Rows)
		assert.Positive(t, result.Stats.KeyBytes)
	}
}

func TestEncryptedTableRefusals(t *testing.T) {
	tiny.Rings(t)
	key := NewKey()
	stored, _ := encryptTable(t, patientTable(t), key, EncryptOptions{Search: []string{"name", "born"}})
	for sql, cause := range map[string]string{
		"SELECT * WHERE owes > 0":        `with "owes" among --search`,
		"SELECT * WHERE name LIKE '%a'":  "LIKE with a prefix",
		"SELECT * WHERE name LIKE 'a_%'": "ESCAPE",
		"SELECT * WHERE name < born":     "comparing two columns",
		"SELECT sum(owes * 2)":           "not arithmetic",
	} {
		_, err := localClient(t, ServerOptions{}, stored, key).Query(t.Context(), Query{SQL: sql})
		require.ErrorIs(t, err, ErrQuery)
		require.ErrorContains(t, err, cause)
	}
	for wrong, cause := range map[*Key]string{nil: "give its owner's key", NewKey(): "this key does not open"} {
		_, err := localClient(t, ServerOptions{}, stored, wrong).Query(t.Context(), Query{SQL: "SELECT *"})
		require.ErrorIs(t, err, ErrKey)
		require.ErrorContains(t, err, cause)
	}
	tiny.Off(t)
	_, err := localClient(t, ServerOptions{}, stored, key).Query(t.Context(), Query{SQL: "SELECT *"})
	require.Error(t, err, "outside tests a tiny ring is refused")
}

func TestAnyDamageToTheFileIsReported(t *testing.T) {
	tiny.Rings(t)
	_, path := encryptTable(t, numbered(t, 2, func(int) any { return 1 }), NewKey(), EncryptOptions{})
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	open := func(content []byte) error {
		require.NoError(t, os.WriteFile(path, content, 0o600))
		_, err := Open(t.Context(), path, ReadOptions{})
		return err
	}
	for at := 0; at < len(data); at++ {
		if at > 40 && at < len(data)-40 && at%499 != 0 {
			continue
		}
		flipped := slices.Clone(data)
		flipped[at] ^= 1 << (at % 8)
		require.ErrorIs(t, open(flipped), ErrDamaged, "byte %d", at)
		if at >= 8 {
			require.ErrorIs(t, open(data[:at]), ErrDamaged, "cut at %d", at)
		}
	}
	require.ErrorIs(t, open(append(slices.Clone(data), 'x')), ErrDamaged)

	data[6] = 3
	header := data[16 : 16+binary.LittleEndian.Uint32(data[8:])]
	binary.LittleEndian.PutUint32(data[12:], crc32.ChecksumIEEE(slices.Concat(data[:12], header)))
	require.ErrorIs(t, open(data), ErrVersion)
}

func TestInterruptedEncryptLeavesTheOldFile(t *testing.T) {
	tiny.Rings(t)
	path := filepath.Join(t.TempDir(), "t.pdq")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := Encrypt(ctx, path, patientTable(t), NewKey(), EncryptOptions{Threads: 1, Progress: func(written, _ int64) {
		if written > 0 {
			cancel()
		}
	}})
	require.ErrorIs(t, err, context.Canceled)
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(data))
	left, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, left, 1)
}

func TestKeyFile(t *testing.T) {
	path, key := filepath.Join(t.TempDir(), "owner.key"), NewKey()
	require.NoError(t, key.Save(path))
	require.ErrorIs(t, NewKey().Save(path), fs.ErrExist)
	loaded, err := LoadKey(path)
	require.NoError(t, err)
	line := (*ownerkey.Key)(key).Line()
	assert.Equal(t, line, (*ownerkey.Key)(loaded).Line())
	if info, err := os.Stat(path); assert.NoError(t, err) && runtime.GOOS != "windows" {
		assert.Equal(t, fs.FileMode(0o600), info.Mode().Perm())
	}
	start, err := hex.DecodeString(strings.Fields(line)[2][:8])
	require.NoError(t, err)
	assert.NotContains(t, fmt.Sprintf("%v %+v", key, *key), strings.Trim(fmt.Sprintf("%d", start), "[]"))

	for text, kind := range map[string]error{
		"name,born\n": ErrKey, line[:30]: ErrDamaged, line[:18] + line[20:22] + line[18:20] + "0" + line[22:]: ErrDamaged,
		"gopdq-owner-key 2 anything": ErrVersion,
	} {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := LoadKey(path)
		require.ErrorIs(t, err, kind, text)
	}
}

var addSamples = flag.Bool("add-samples", false, "write the kept samples that do not exist yet")

// Every release must open these files. They have the stored format in a tiny
// ring, which keeps them small. A new format gets new files beside them.
func TestKeptSamplesOpen(t *testing.T) {
	tiny.Rings(t)
	const keyPath = "testdata/format1/owner.key"
	if *addSamples {
		_ = NewKey().Save(keyPath) // it may exist
	}
	key, err := LoadKey(keyPath)
	require.NoError(t, err)
	for _, engine := range realEngines() {
		path := "testdata/format1/" + engine + ".pdq"
		if _, err := os.Stat(path); err != nil && *addSamples {
			o := EncryptOptions{Engine: engine, Search: []string{"name", "owes"}}
			require.NoError(t, Encrypt(t.Context(), path, patientTable(t), key, o))
		}
		stored, err := Open(t.Context(), path, ReadOptions{})
		require.NoError(t, err)
		defer stored.Close()
		assert.Equal(t, patients, decrypted(t, stored, key))
		client := localClient(t, ServerOptions{}, stored, key)
		result, err := client.Query(t.Context(), Query{SQL: "SELECT * WHERE name LIKE 'alder%' AND name < 'B' AND owes > 0"})
		require.NoError(t, err)
		assert.Equal(t, patients[:1], result.Rows)
		result, err = client.Query(t.Context(), Query{SQL: "SELECT count(born), sum(owes), count(1)"})
		require.NoError(t, err)
		assert.Equal(t, [][]any{{int64(1), Decimal("71231.5"), int64(2)}}, result.Rows)
	}
}
