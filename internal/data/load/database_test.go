package load

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/data/table"
)

func TestDatabase(t *testing.T) {
	content := databaseOf(t, `PRAGMA journal_mode = WAL;
		CREATE TABLE "a ""b" (code TEXT, at DATETIME, day TEXT, raw BLOB, n);
		INSERT INTO "a ""b" VALUES ('10', '2024-01-31 10:00:00', '1/2/2024', x'ff00', 0.1), (' 9', NULL, '', NULL, '');
		CREATE TABLE other (z); CREATE INDEX sorted ON other (z); INSERT INTO other VALUES (2), (1)`)
	got, notes := read(t, content, Options{Sheet: `A "b`})
	assert.Equal(t, "code text: 10| 9; at text: 2024-01-31 10:00:00|~; day text: 1/2/2024|; raw text: 0xff00|~; n text: 0.1|", got)
	assert.Contains(t, notes, "BLOBs")
	_, _, err := Read(t.Context(), "t", strings.NewReader(content), Options{})
	require.ErrorContains(t, err, "choose one with --sheet")

	folder := t.TempDir()
	path := filepath.Join(folder, "other.db")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	loaded, _, err := File(t.Context(), path, Options{})
	require.NoError(t, err)
	assert.Equal(t, "z integer: 2|1", dump(loaded))
	after, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, content, string(after))
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Len(t, files, 1, "reading leaves nothing behind")
}

func TestDatabaseDeclarations(t *testing.T) {
	for declared, want := range map[string]table.Traits{
		"REAL: 5, 7.5":                   {Floats: table.AllFloats},
		"NUMERIC: 5, 7.5":                {},
		": 5, 6.0":                       {Floats: table.SomeFloats, Affinity: table.ToNothing},
		"TEXT COLLATE NOCASE: 'a', 'B'":  {Collation: table.NoCase},
		"VARCHAR(9) COLLATE rtrim: 'a '": {Collation: table.RTrim},
		"TEXT: 'true', 'TRUE'":           {},
		"BOOLEAN: 'true', 'FALSE'":       {Collation: table.Boolean},
		"BOOL: 1, 0":                     {Collation: table.Boolean},
		"DATETIME: '2024-01-31 10:00'":   {Collation: table.Instant},
		"BLOB: x'00'":                    {Blobs: true, Affinity: table.ToNothing},
		"TEXT: '7', '10'":                {Like: table.LikeCodes, Obstacle: `row 1 holds "7" as text`},
		"INT: 7, 'seven'":                {Mixed: true, Numbers: true, Affinity: table.ToNumber, Obstacle: `row 2 holds "seven"`},
		": 7, '8'":                       {Mixed: true, Blurred: true, Numbers: true, Affinity: table.ToNothing, Obstacle: `row 2 holds "8"`},
	} {
		typeName, cells, _ := strings.Cut(declared, ": ")
		content := databaseOf(t, fmt.Sprintf("CREATE TABLE t (a %s); INSERT INTO t VALUES (%s)", typeName, strings.ReplaceAll(cells, ", ", "), (")))
		loaded, _, err := Read(t.Context(), "t", strings.NewReader(content), Options{})
		require.NoError(t, err, declared)
		assert.Equal(t, want, loaded.Columns[0].Traits, declared)
	}
}

func TestNullMakesNumbersOfAMixedColumn(t *testing.T) {
	got, notes := read(t, databaseOf(t, "CREATE TABLE t (a INT); INSERT INTO t VALUES (1), ('')"), Options{Nulls: []string{""}})
	assert.Equal(t, "a integer: 1|~", got)
	assert.Empty(t, notes)
}

func TestEveryTableGoesByItsName(t *testing.T) {
	const two = "CREATE TABLE users (a); CREATE TABLE App (b); CREATE TABLE broken (c); INSERT INTO broken VALUES (CAST(x'ff' AS TEXT))"
	for _, c := range []struct {
		file, script string
		options      Options
		all          bool
		want, note   string
	}{
		{file: "app.db", script: "CREATE TABLE users (a)", want: "app/users "},
		{file: "app.db", script: two, want: "app/ ", note: `of 3 tables, "App" was read`},
		{file: "app.db", script: two, all: true, want: "app/ ", note: "--table names others"},
		{file: "app.db", script: two, options: Options{From: "USERS"}, want: "users/ "},
		{file: "app.db", script: two, options: Options{From: "app"}, want: "app/ "},
		{file: "app.db", script: two, options: Options{Sheet: "users"}, all: true, want: "app/users "},
		{file: "app.db", script: two, options: Options{Tables: []string{"users", "app", "USERS"}}, all: true, want: "app/ users/ "},
		{file: "other.db", script: two, options: typed("a", "text"), all: true, want: "users/ App/ ", note: `table "broken": row 1`},
	} {
		path := filepath.Join(t.TempDir(), c.file)
		require.NoError(t, os.WriteFile(path, []byte(databaseOf(t, c.script)), 0o600))
		tables, err := open(t.Context(), path, c.options, c.all)
		require.NoError(t, err)
		got := ""
		for _, each := range tables {
			got += each.Name + "/" + each.Alias + " "
		}
		assert.Equal(t, c.want, got)
		assert.Contains(t, strings.Join(tables[0].Notes, "\n"), c.note)
		assert.NotContains(t, strings.Join(tables[0].Notes, "\n"), "users", "a server's clients read the notes")
	}
}

func TestNormalisingADatabasesTextGetsANote(t *testing.T) {
	got, notes := read(t, databaseOf(t, "CREATE TABLE t (a TEXT); INSERT INTO t VALUES ('x'), ('e' || char(769))"), Options{})
	assert.Equal(t, "a text: x|\u00e9", got)
	assert.Contains(t, notes, "row 2 is not in Unicode normal form C")
}
