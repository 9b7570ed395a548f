package load

import (
	"bufio"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/gopdq/gopdq/internal/data/table"
)

func (l *loader) readDatabase(in *bufio.Reader) (*grid, error) {
	const versionByte, writeAheadVersion = 18, 2
	head, _ := in.Peek(versionByte + 1)
	writeAhead := len(head) > versionByte && head[versionByte] == writeAheadVersion
	path := l.path
	if path == "" {
		spool, err := os.CreateTemp("", "pdq-*.sqlite")
		if err != nil {
			return nil, err
		}
		defer os.Remove(spool.Name())
		_, err = io.Copy(spool, in)
		if err := errors.Join(err, spool.Close()); err != nil {
			return nil, err
		}
		path = spool.Name()
	}
	address, err := readOnlyAddress(path, writeAhead)
	if err != nil {
		return nil, err
	}
	g, err := l.readDatabaseAt(address)
	if fault := new(sqlite.Error); errors.As(err, &fault) {
		return nil, fmt.Errorf("SQLite cannot read the file: %q\nhint: check that it is complete, and that no program is writing to it", fault.Error())
	}
	return g, err
}

// readOnlyAddress returns the URI that opens path without writing anything. A
// reader would create the write-ahead log if there were none, which shows that
// no writer has the file open.
func readOnlyAddress(path string, writeAhead bool) (string, error) {
	path, err := filepath.EvalSymlinks(path)
	if err == nil {
		path, err = filepath.Abs(path)
	}
	query := "mode=ro&_pragma=busy_timeout(5000)&_pragma=trusted_schema(0)"
	if _, statErr := os.Stat(path + "-wal"); writeAhead && statErr != nil {
		query += "&immutable=1"
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: query}
	return address.String(), err
}

func (l *loader) readDatabaseAt(address string) (*grid, error) {
	db, err := sql.Open("sqlite", address)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	conn, err := db.Conn(l.ctx)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	if _, err := sqlite.Limit(conn, sqlite3.SQLITE_LIMIT_LENGTH, maxRow); err != nil {
		return nil, err
	}
	name, err := l.chooseTable(conn)
	if err != nil {
		return nil, err
	}
	l.report.fact("format", "SQLite")
	l.report.fact("sheet", "%s", name)
	columns, err := l.queryNames(conn, "SELECT name FROM pragma_table_xinfo(?)", name)
	if err != nil {
		return nil, err
	}
	g := l.newGrid(typedSQLite, "row")
	for i, column := range columns {
		if err := g.addColumn(strings.ToValidUTF8(column, "\uFFFD")); err != nil {
			return nil, err
		}
		columns[i] = "+" + quoteName(column) // hides the declared type, by which the driver would rewrite dates
	}
	rows, err := conn.QueryContext(l.ctx, "SELECT "+strings.Join(columns, ", ")+" FROM "+quoteName(name)+" NOT INDEXED")
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	return g, l.copyRows(g, rows)
}

func quoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func (l *loader) queryNames(conn *sql.Conn, query string, args ...any) (names []string, err error) {
	rows, err := conn.QueryContext(l.ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var name string
		if err := rows.Scan(&name); err != nil {
			return nil, err
		}
		names = append(names, name)
	}
	return names, rows.Err()
}

// chooseTable leaves out views and virtual tables, whose cost has no bound.
func (l *loader) chooseTable(conn *sql.Conn) (string, error) {
	names, err := l.queryNames(conn, `SELECT name FROM sqlite_schema WHERE type = 'table' AND rootpage > 0 AND name NOT LIKE 'sqlite\_%' ESCAPE '\'`)
	switch {
	case err != nil:
		return "", err
	case len(names) == 0:
		return "", errors.New("the database holds no table\nhint: views are not read; store the rows with CREATE TABLE ... AS SELECT")
	case l.sheet != "":
		return l.namedSheet(names)
	case len(names) == 1:
		return names[0], nil
	}
	if i := indexOfName(names, l.name); i >= 0 {
		l.report.note("of %d tables, %s was read; --sheet names another", len(names), quote(names[i]))
		return names[i], nil
	}
	return "", fmt.Errorf("the database holds %d tables\nhint: choose one with --sheet: %s", len(names), listed(names, 20))
}

func indexOfName(names []string, name string) int {
	return slices.IndexFunc(names, func(s string) bool { return table.Fold(s) == table.Fold(name) })
}

func (l *loader) namedSheet(names []string) (string, error) {
	if i := indexOfName(names, l.sheet); i >= 0 {
		return names[i], nil
	}
	return "", badOption("--sheet", l.sheet, "the file holds "+listed(names, 20))
}

func (l *loader) copyRows(g *grid, rows *sql.Rows) error {
	values, targets := make([]any, len(g.columns)), make([]any, len(g.columns))
	for i := range values {
		targets[i] = &values[i]
	}
	var size int64
	binary := make([]bool, len(values))
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, value := range values {
			if value == nil {
				continue
			}
			c, err := databaseCell(value)
			if err != nil {
				return fmt.Errorf("row %d, column %s: %w", g.rows+1, quote(g.columns[i].name), err)
			}
			if _, ok := value.([]byte); ok {
				binary[i] = true
			}
			g.columns[i].putExact(g.rows, c.text, c.number)
			size += int64(len(c.text))
		}
		if err := errors.Join(g.endRow(g.rows+1), l.limits.checkBytes(size)); err != nil {
			return err
		}
	}
	var said remarks
	for i, c := range g.columns {
		if binary[i] {
			said.add(c.name, "", "BLOBs were read as hexadecimal text, after 0x")
		}
	}
	said.addTo(&l.report)
	return rows.Err()
}

func databaseCell(value any) (c cell, err error) {
	switch v := value.(type) {
	case int64:
		c = cell{strconv.FormatInt(v, 10), true}
	case float64:
		c = floatCell(v)
	case []byte:
		c.text = "0x" + hex.EncodeToString(v)
	case string:
		c.text = v
	}
	if len(c.text) > maxCell {
		return c, errCell
	}
	if !utf8.ValidString(c.text) {
		return c, errors.New("the text is not valid UTF-8\nhint: mend that cell")
	}
	return c, nil
}

// floatCell gives a stored float its shortest spelling.
func floatCell(v float64) cell {
	return cell{strconv.FormatFloat(v, 'f', -1, 64), !math.IsInf(v, 0) && !math.IsNaN(v)}
}
