// Package sqlite reads the tables of an SQLite file, with what they declare.
package sqlite

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	driver "modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/gopdq/gopdq/internal/data/load/grid"
)

// Database is an SQLite file, as it was at one moment.
type Database struct {
	// Tables leaves out views and virtual tables, since their cost has no bound.
	Tables []string

	ctx  context.Context
	conn *sql.Conn
}

// With opens the file at path for the time of a call. Without a path, it
// opens a temporary copy of in.
func With(ctx context.Context, path string, in *bufio.Reader, use func(*Database) error) error {
	const versionByte, writeAheadVersion = 18, 2
	head, _ := in.Peek(versionByte + 1)
	writeAhead := len(head) > versionByte && head[versionByte] == writeAheadVersion
	if path == "" {
		spool, err := os.CreateTemp("", "pdq-*.sqlite")
		if err != nil {
			return err
		}
		defer os.Remove(spool.Name())
		_, err = io.Copy(spool, in)
		if err := errors.Join(err, spool.Close()); err != nil {
			return err
		}
		path = spool.Name()
	}
	address, err := readOnlyAddress(path, writeAhead)
	if err != nil {
		return err
	}
	err = withAddress(ctx, address, use)
	if fault := new(driver.Error); errors.As(err, &fault) {
		return fmt.Errorf("SQLite cannot read the file: %q\nhint: check that it is complete, and that no program is writing to it", fault.Error())
	}
	return err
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

func withAddress(ctx context.Context, address string, use func(*Database) error) error {
	db, err := sql.Open("sqlite", address)
	if err != nil {
		return err
	}
	defer db.Close()
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := driver.Limit(conn, sqlite3.SQLITE_LIMIT_LENGTH, grid.MaxRow); err != nil {
		return err
	}
	// One transaction gives all tables as they were at one moment. Close ends it.
	if _, err := conn.ExecContext(ctx, "BEGIN"); err != nil {
		return err
	}
	d := &Database{ctx: ctx, conn: conn}
	d.Tables, err = d.queryTexts(`SELECT name FROM sqlite_schema WHERE type = 'table' AND rootpage > 0 AND name NOT LIKE 'sqlite\_%' ESCAPE '\'`)
	if err != nil {
		return err
	}
	return use(d)
}

// queryTexts returns the one column of a query's result.
func (d *Database) queryTexts(query string, args ...any) (names []string, err error) {
	rows, err := d.conn.QueryContext(d.ctx, query, args...)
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
