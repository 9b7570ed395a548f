package pdq

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/testkit/sqltest"
	"github.com/gopdq/gopdq/internal/testkit/tiny"
)

// stock is the file of an encrypted table, with its key.
type stock struct {
	path string
	key  *Key
}

func newStock(t *testing.T, table *Table, o EncryptOptions) *stock {
	s := &stock{key: NewKey(), path: filepath.Join(t.TempDir(), "t.pdq")}
	require.NoError(t, Encrypt(t.Context(), s.path, table, s.key, o))
	return s
}

func (s *stock) open(t *testing.T) *Table {
	t.Helper()
	table, err := Open(t.Context(), s.path, ReadOptions{})
	require.NoError(t, err)
	t.Cleanup(func() { _ = table.Close() })
	return table
}

func (s *stock) client(t *testing.T) setting {
	return localClient(t, ServerOptions{}, s.open(t), s.key)
}

func (s *stock) append(t *testing.T, rows *Table) []string {
	t.Helper()
	notes, err := Append(t.Context(), s.path, rows, s.key)
	require.NoError(t, err)
	return notes
}

func (s *stock) bytes(t *testing.T) []byte {
	t.Helper()
	data, err := os.ReadFile(s.path)
	require.NoError(t, err)
	return data
}

func (s *stock) put(t *testing.T, data []byte) { require.NoError(t, os.WriteFile(s.path, data, 0o600)) }

// idRows has the ids from to to, each with the key id mod 10.
func idRows(t *testing.T, from, to int) *Table {
	var rows [][]any
	for id := from; id < to; id++ {
		rows = append(rows, []any{id, id % 10})
	}
	return newTable(t, []string{"id", "key"}, rows)
}

var byKey = EncryptOptions{Engine: "clear", Indexes: []string{"key"}}

func TestAppendsCompactionsAndQueriesAgreeWithSQLite(t *testing.T) {
	tiny.Rings(t)
	for i, o := range []EncryptOptions{
		{Engine: "clear", Indexes: drawnIndexes}, {Engine: "clear"}, {Engine: "clear", Indexes: drawnIndexes[:4], Search: sqltest.Columns},
		{Indexes: drawnIndexes},
	} {
		d := sqltest.New(*firstSeed+uint64(i), 260)
		d.Encrypted = true
		if o.Indexes != nil && o.Search == nil {
			d.Skew()
		}
		later := d.Rows[60:]
		d.Rows = d.Rows[:60:60]
		s, answered := newStock(t, newTable(t, sqltest.Columns, d.Rows), o), 0
		for step := range 7 {
			if step%3 == 2 {
				c := CompactOptions{NewKey: NewKey(), DeleteWhere: "small = 1 OR note LIKE '%c'"}
				_, err := Compact(t.Context(), s.path, s.key, c)
				require.NoError(t, err)
				s.key, d.Rows = c.NewKey, slices.DeleteFunc(d.Rows, func(row []any) bool {
					note, _ := row[7].(string)
					return row[1] == int64(1) || strings.HasSuffix(value.Visible(note), "c")
				})
			} else {
				n := 1 + d.IntN(35)
				later[0][3], later[0][6] = Decimal(fmt.Sprint(1000*step, ".0625")), strings.Repeat("long", 3+step)
				s.append(t, newTable(t, sqltest.Columns, later[:n]))
				d.Rows, later = append(d.Rows, later[:n]...), later[n:]
			}
			oracle, client := sqltest.NewOracle(t, d.Rows), s.client(t)
			oracle.Check(t, "SELECT * FROM t", nil, decrypted(t, s.open(t), s.key))
			for n := range 10 {
				q := Query{MaxRows: 32}
				if o.Indexes != nil {
					q.SQL, q.Args = d.Lookup(strings.Split(o.Indexes[d.IntN(len(o.Indexes))], ","))
				}
				if o.Indexes == nil || o.Search != nil && n%2 == 0 {
					q.SQL, q.Args = d.Query()
				}
				if _, err := prepare(t, client.Client, q); errors.Is(err, ErrQuery) {
					continue
				}
				answered++
				if got := outcomeOf(t, client, q); got.tooMany > 0 {
					oracle.CheckCount(t, q.SQL, q.Args, got.tooMany)
				} else {
					oracle.Check(t, q.SQL, q.Args, got.rows)
				}
			}
		}
		assert.Greater(t, answered, 40)
	}
}

func TestNewRowsMayBeWiderAndMustFit(t *testing.T) {
	tiny.Rings(t)
	for _, o := range []EncryptOptions{byKey, {Engine: "clear"}} {
		s := newStock(t, idRows(t, 0, 30), o)
		huge := Decimal("123456789012345678901234567890.5")
		s.append(t, newTable(t, []string{"KEY", "id"}, [][]any{{3, huge}, {-1 << 60, nil}}))
		for sql, want := range map[string][][]any{
			"SELECT id WHERE key = 3":                {{Decimal("3")}, {Decimal("13")}, {Decimal("23")}, {huge}},
			"SELECT count(*), sum(id) WHERE key = 3": {{int64(4), Decimal("123456789012345678901234567929.5")}},
			"SELECT * WHERE key < -5":                {{nil, int64(-1 << 60)}},
			"SELECT count(*)":                        {{int64(32)}},
		} {
			assert.Equal(t, want, outcomeOf(t, s.client(t), Query{SQL: sql}).rows, sql)
		}
		before := s.bytes(t)
		for cause, rows := range map[string]*Table{
			`lack the column "key"`:  newTable(t, []string{"id"}, [][]any{{1}}),
			`has no column "extra"`:  newTable(t, []string{"id", "key", "extra"}, [][]any{{1, 2, 3}}),
			`row 2 has the text "x"`: newTable(t, []string{"id", "key"}, [][]any{{1, nil}, {1, "x"}}),
		} {
			_, err := Append(t.Context(), s.path, rows, s.key)
			require.ErrorIs(t, err, ErrOption)
			require.ErrorContains(t, err, cause)
		}
		_, err := Append(t.Context(), s.path, idRows(t, 0, 1), NewKey())
		require.ErrorIs(t, err, ErrKey)
		assert.Equal(t, before, s.bytes(t), "something was written")
	}
}

func TestAnAppendWritesOnlyAtTheEndAndHidesItsRows(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, phoneBook(t, 300), EncryptOptions{Indexes: []string{"name"}})
	before := s.bytes(t)
	assert.Empty(t, s.append(t, phoneBook(t, 1)))
	one := s.bytes(t)
	assert.Equal(t, before, one[:len(before)])
	s.append(t, phoneBook(t, 3))
	assert.Equal(t, len(one)-len(before), len(s.bytes(t))-len(one), "a few rows show their length")
	for _, text := range []string{"Quillfeather", "Capital", `"base"`, `"runs"`, `"bytes":15`, `"lineage"`} {
		assert.NotContains(t, string(s.bytes(t)), text)
	}
	for _, c := range s.client(t).served(t).Schema.Columns {
		assert.Equal(t, []int{0, 1}, []int{c.KeyBits, c.CellBits}, "the width of %s shows", c.Name)
	}
	assert.Contains(t, s.append(t, phoneBook(t, 25000))[0], "pdq compact")
}

func TestATornAppendLeavesTheOldRows(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 5), byKey)
	s.append(t, idRows(t, 5, 7))
	old := s.bytes(t)
	s.append(t, idRows(t, 7, 9))
	whole := s.bytes(t)
	for cut := len(old); cut < len(whole); cut++ {
		if cut > len(old)+20 && cut < len(whole)-40 && cut%97 != 0 {
			continue
		}
		for _, torn := range [][]byte{whole[:cut], append(whole[:cut:cut], make([]byte, len(whole)-cut)...)} {
			if bytes.Equal(torn, whole) { // it ends in zeros by chance
				continue
			}
			s.put(t, torn)
			table := s.open(t)
			require.Len(t, decrypted(t, table, s.key), 7, "cut at %d", cut)
			require.Equal(t, len(torn) > len(old), len(table.Notes()) > 0)
			require.NoError(t, table.Close())
		}
	}
	s.put(t, whole[:len(whole)-1])
	assert.Contains(t, s.append(t, idRows(t, 7, 8))[0], "did not finish")
	assert.Equal(t, rowsOf(idRows(t, 0, 8)), decrypted(t, s.open(t), s.key))
}

func TestADamagedAppendNamesWhatCanBeSaved(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 5), byKey)
	s.append(t, idRows(t, 5, 7))
	old := len(s.bytes(t))
	s.append(t, idRows(t, 7, 9))
	for _, at := range []int{old, old + 100} {
		data := s.bytes(t)
		data[at]++
		path := filepath.Join(t.TempDir(), "t.pdq")
		require.NoError(t, os.WriteFile(path, data, 0o600))
		_, err := Open(t.Context(), path, ReadOptions{})
		require.ErrorIs(t, err, ErrDamaged)
		require.ErrorContains(t, err, fmt.Sprintf("its first %d bytes", old))
	}
}

// Whatever a kill leaves is on the disk at one of these moments, or differs from it only
// in the temporary file.
func TestAKilledCompactionLeavesTheOldTable(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 50), EncryptOptions{Engine: "clear", Indexes: []string{"id", "key"}, Search: []string{"key"}})
	s.append(t, idRows(t, 50, 60))
	old, writes := s.bytes(t), 0
	for finished := false; !finished; writes++ {
		ctx, kill := context.WithCancel(t.Context())
		seen := 0
		_, err := Compact(ctx, s.path, s.key, CompactOptions{Threads: 1, Progress: func(int64, int64) {
			require.Equal(t, old, s.bytes(t))
			if seen == writes {
				kill()
			}
			seen++
		}})
		kill()
		finished = err == nil
		assert.Equal(t, rowsOf(idRows(t, 0, 60)), decrypted(t, s.open(t), s.key))
	}
	assert.Greater(t, writes, 5)
	assert.NotEqual(t, old, s.bytes(t))
}

func TestAppendsAndCompactionsAtOnceLoseNothing(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 1), byKey)
	var group errgroup.Group
	for i := range 12 {
		rows := idRows(t, 1+10*i, 11+10*i)
		group.Go(func() error {
			_, err := Append(t.Context(), s.path, rows, s.key)
			if err == nil && i%4 == 0 {
				_, err = Compact(t.Context(), s.path, s.key, CompactOptions{})
			}
			return err
		})
	}
	require.NoError(t, group.Wait())
	got := decrypted(t, s.open(t), s.key)
	assert.ElementsMatch(t, rowsOf(idRows(t, 0, 121)), got)
	for batch := range slices.Chunk(got[1:], 10) {
		assert.Equal(t, batch[0][0].(int64)+9, batch[9][0], "two appends have mixed")
	}
}

func TestCompactChangesWhatATableAnswers(t *testing.T) {
	tiny.Rings(t)
	s := newStock(t, idRows(t, 0, 40), EncryptOptions{Engine: "clear"})
	access := func(sql string) string {
		result, err := s.client(t).Query(t.Context(), Query{SQL: sql})
		if err != nil {
			require.ErrorIs(t, err, ErrQuery)
			require.ErrorContains(t, err, "pdq compact")
			return "refused"
		}
		return result.Stats.Access
	}
	for _, c := range []struct {
		o       CompactOptions
		id, key string
	}{
		{CompactOptions{}, "scan", "scan"},
		{CompactOptions{Search: []string{"key"}}, "refused", "scan"},
		{CompactOptions{Indexes: []string{"id"}}, "index", "refused"},
		{CompactOptions{Search: []string{"key"}}, "index", "scan"},
		{CompactOptions{}, "index", "scan"},
		{CompactOptions{Indexes: []string{"key"}, Search: []string{}}, "refused", "index"},
		{CompactOptions{Indexes: []string{}}, "scan", "scan"},
	} {
		_, err := Compact(t.Context(), s.path, s.key, c.o)
		require.NoError(t, err)
		assert.Equal(t, []string{c.id, c.key}, []string{access("SELECT * WHERE id = 3"), access("SELECT * WHERE key = 3")}, "%+v", c.o)
	}
	before := s.bytes(t)
	for _, o := range []CompactOptions{{Indexes: []string{"none"}}, {DeleteWhere: "none = 1"}, {NewKey: &Key{}}} {
		_, err := Compact(t.Context(), s.path, s.key, o)
		require.Error(t, err, "%+v", o)
	}
	assert.Equal(t, before, s.bytes(t))
}
