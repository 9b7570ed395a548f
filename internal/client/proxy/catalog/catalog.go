// Package catalog answers, on the user's machine, the queries by which PostgreSQL's
// clients list tables and columns or test a connection. It runs them in SQLite, on
// a likeness of pg_catalog and information_schema.
package catalog

import (
	"context"
	"database/sql"
	_ "embed" // for the catalog's SQL
	"strings"

	"github.com/gopdq/gopdq/client"
	"github.com/gopdq/gopdq/internal/client/proxy/dialect"
)

var (
	//go:embed catalog.sql
	createSQL string
	//go:embed information.sql
	informationSQL string
)

// firstOID is where PostgreSQL starts to number its users' tables.
const firstOID = 16384

// Contents is what a catalog lists.
type Contents struct {
	Tables   []client.Schema
	Settings map[string]string
}

// Run answers a query. Beside the cells of a client.Result it has bool, in columns
// of the type "boolean".
func (q *Query) Run(ctx context.Context, contents Contents, args []any) (*client.Result, error) {
	db := sql.OpenDB(connector{})
	defer db.Close()
	conn, err := db.Conn(ctx) // each has a memory of its own
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	if err := fill(ctx, conn, contents); err != nil {
		return nil, err
	}
	result, err := read(ctx, conn, q.text, args)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, dialect.Errorf(dialect.FeatureNotSupported, "the proxy's catalog cannot answer this: %v\n"+
			`hint: list tables and columns with \dt and \d, or from information_schema.tables and information_schema.columns`, err)
	}
	return result, nil
}

func fill(ctx context.Context, conn *sql.Conn, contents Contents) (err error) {
	exec := func(statement string, args ...any) {
		if err == nil {
			_, err = conn.ExecContext(ctx, statement, args...)
		}
	}
	exec(createSQL)
	for name, setting := range contents.Settings {
		exec("INSERT INTO pg_settings VALUES (?, ?)", name, setting)
	}
	for i, t := range contents.Tables {
		exec("INSERT INTO pg_class (oid, relname, reltuples) VALUES (?, ?, ?)", firstOID+i, t.Name, t.Rows)
		for j, c := range t.Columns {
			exec("INSERT INTO pg_attribute (attrelid, attnum, attname, atttypid, attnotnull) VALUES (?, ?, ?, ?, ?)",
				firstOID+i, j+1, c.Name, dialect.OID(c.Type), !c.Nullable)
		}
	}
	exec(informationSQL)
	return err
}

func read(ctx context.Context, conn *sql.Conn, text string, args []any) (*client.Result, error) {
	rows, err := conn.QueryContext(ctx, text, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}
	result := &client.Result{}
	for _, c := range columns {
		name := c.Name()
		if function, _, ok := strings.Cut(name, "("); ok && function != "" { // as PostgreSQL names it
			name = function
		}
		result.Columns = append(result.Columns, name)
		result.Types = append(result.Types, strings.ToLower(c.DatabaseTypeName()))
	}
	for rows.Next() {
		row, targets := make([]any, len(columns)), make([]any, len(columns))
		for i := range row {
			targets[i] = &row[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		for i, cell := range row {
			if n, ok := cell.(int64); ok && result.Types[i] == "boolean" {
				row[i] = n != 0
			}
		}
		result.Rows = append(result.Rows, row)
	}
	return result, rows.Err()
}
