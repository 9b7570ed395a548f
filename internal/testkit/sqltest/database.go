package sqltest

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Database is a drawn SQLite file. Its table t has an id, and columns a to d of any
// declared type and collation, whose cells are of one or several types.
type Database struct {
	Path string
	// Script made the file.
	Script string
	Oracle

	random *rand.Rand
	cells  map[string][]string // the constants that each column was filled from
}

var (
	declaredTypes = []string{"INTEGER", "REAL", "NUMERIC", "TEXT", "VARCHAR(9)", "BLOB", "", "STRING"}
	collations    = []string{"", "", " COLLATE NOCASE", " COLLATE RTRIM"}
	// families are constants of one sort each. Sums of the numbers are exact as floats.
	families = [][]string{
		{"0", "1", "-3", "7", "12", "100"},
		{"0.5", "7.0", "-2.25", "12.0", "99.75"},
		{"'ada'", "'Ada'", "'ADA '", "'ada  '", "'Bo'", "'_x'", "'É'", "'é'", "'a rather long piece of text'"},
		{"'unknown'", "''", "'NA'", "'true'", "'3 eggs'"},
		{"'007'", "'7'", "'12.0'", "' 12'", "'1e2'"},
		{"x''", "x'00'", "x'AB12'", "x'616461'"},
	}
	columnNames = []string{"a", "b", "c", "d"}
)

// NewDatabase draws a database of that many rows.
func NewDatabase(t testing.TB, seed uint64, rows int) *Database {
	t.Helper()
	d := &Database{Path: filepath.Join(t.TempDir(), "drawn.db"), random: rand.New(rand.NewPCG(seed, 14)), cells: map[string][]string{}}
	script := "CREATE TABLE t (id INTEGER"
	for _, name := range columnNames {
		script += ", " + name + " " + d.pick(declaredTypes...) + d.pick(collations...)
		d.cells[name] = []string{"NULL"}
		for range 1 + d.random.IntN(5)/2 {
			d.cells[name] = append(d.cells[name], families[d.random.IntN(len(families))]...)
		}
	}
	tuples := make([]string, rows)
	for row := range tuples {
		tuples[row] = fmt.Sprint(row)
		for _, name := range columnNames {
			tuples[row] += ", " + d.pick(d.cells[name]...)
		}
	}
	d.Script = script + "); INSERT INTO t VALUES (" + strings.Join(tuples, "), (") + ")"
	db, err := sql.Open("sqlite", d.Path)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	_, err = db.Exec("PRAGMA synchronous = OFF; " + d.Script)
	require.NoError(t, err)
	d.Oracle = Oracle{db}
	return d
}

func (d *Database) pick(choices ...string) string { return choices[d.random.IntN(len(choices))] }

// constant is most often one that the column may hold.
func (d *Database) constant(column string) string {
	if d.random.IntN(3) == 0 {
		return d.pick(families[d.random.IntN(len(families))]...)
	}
	return d.pick(d.cells[column]...)
}

func (d *Database) condition() string {
	column, not := d.pick(columnNames...), d.pick("", "", "NOT ")
	operator := d.pick("=", "=", "<>", "<", "<=", ">", ">=")
	switch d.random.IntN(9) {
	case 0:
		return fmt.Sprintf("%s %sBETWEEN %s AND %s", column, not, d.constant(column), d.constant(column))
	case 1:
		return fmt.Sprintf("%s %sIN (%s, %s)", column, not, d.constant(column), d.constant(column))
	case 2:
		return fmt.Sprintf("%s %sLIKE %s", column, not, d.pick("'a%'", "'7%'", "'12'", "'%.0'", "'_'", "'%a'"))
	case 3:
		return fmt.Sprintf("%s %s %s", column, operator, d.pick(columnNames...))
	case 4:
		return fmt.Sprintf("%s %s %s OR %s IS NULL", d.constant(column), operator, column, d.pick(columnNames...))
	}
	return fmt.Sprintf("%s%s %s %s", not, column, operator, d.constant(column))
}

// Query draws a query. Only with DISTINCT does the rows' order in the table matter to it.
func (d *Database) Query() string {
	column, where := d.pick(columnNames...), " FROM t WHERE "+d.condition()
	switch d.random.IntN(8) {
	case 0:
		return "SELECT id, " + column + " FROM t ORDER BY " + d.pick("2", column) + d.pick("", " DESC") + ", id"
	case 1:
		return "SELECT DISTINCT " + column + " FROM t ORDER BY 1"
	case 2:
		return "SELECT id, " + column + d.pick(" / 2", " * 3", " % 5") + where + " ORDER BY id"
	case 3:
		return "SELECT count(" + column + "), " + fmt.Sprintf(d.pick("avg(%s)", "sum(%s)", "sum(%s) / 2", "sum(%s * id)"), column) + where
	}
	return "SELECT id" + where + " ORDER BY id"
}

// Analysis draws a query with expressions, groups or top rows, whose result is at most
// eight rows or is groups. It prints no cell that stands for others equal to it.
func (d *Database) Analysis() string {
	a, b := d.pick(columnNames...), d.pick(columnNames...)
	k := func() string { return "public(" + d.constant(a) + ")" }
	x := d.pick(a, a, "+"+a, a+" COLLATE NOCASE", a+" COLLATE BINARY", "coalesce("+a+", "+b+")", "nullif("+a+", "+k()+")", "max("+a+", "+b+")",
		"upper("+a+")", "length("+a+")", "CAST("+a+" AS TEXT)", "CAST("+a+" AS NUMERIC)", "abs("+a+")", "iif("+a+" < "+k()+", "+a+", "+b+")",
		"("+a+" >= "+b+")", "("+a+" IN ("+k()+", "+b+"))")
	operator := d.pick(" = ", " <> ", " < ", " >= ")
	switch d.random.IntN(6) {
	case 0:
		return "SELECT count(*), min(id) FROM t WHERE " + d.condition() + " GROUP BY " + x + " ORDER BY 2"
	case 1:
		return "SELECT count(DISTINCT " + x + "), count(" + x + ") FROM t WHERE " + d.condition()
	case 2:
		return "SELECT id FROM t WHERE " + d.condition() + " ORDER BY " + x + d.pick("", " DESC") + ", id LIMIT 8"
	case 3:
		return "SELECT count(*), sum(id) FROM t WHERE " + x + operator + b
	}
	return "SELECT count(*), sum(id) FROM t WHERE " + x + operator + d.constant(a)
}
