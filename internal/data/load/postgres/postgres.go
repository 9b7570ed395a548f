// Package postgres reads the tables and views of a PostgreSQL database, with their
// declared types, in one read-only snapshot.
package postgres

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gopdq/gopdq/internal/base/render"
	"github.com/gopdq/gopdq/internal/data/load/report"
)

// Database is a PostgreSQL database, as it was at one moment.
type Database struct {
	ctx  context.Context
	conn *pgconn.PgConn
}

// begin fixes how values are spelled and in which order rows come, whatever the
// database's or the user's defaults.
const begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
SET LOCAL DateStyle = ISO; SET LOCAL TimeZone = UTC; SET LOCAL IntervalStyle = postgres;
SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = hex; SET LOCAL synchronize_seqscans = off`

// With opens the database at a URL for the time of a call.
func With(ctx context.Context, url string, use func(*Database) error) error {
	config, err := parse(url)
	if err != nil {
		return err
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return fmt.Errorf("%s\nhint: check the URL with psql; PGPASSWORD or ~/.pgpass gives the password", render.Safe(strings.Join(strings.Fields(err.Error()), " ")))
	}
	defer conn.Close(ctx) // which ends the transaction
	if err := conn.Exec(ctx, begin).Close(); err != nil {
		return err
	}
	return use(&Database{ctx, conn})
}

// query returns a small result as text.
func (d *Database) query(sql string, args ...string) (rows [][]string, err error) {
	params := make([][]byte, len(args))
	for i, arg := range args {
		params[i] = []byte(arg)
	}
	result := d.conn.ExecParams(d.ctx, sql, params, nil, nil, nil).Read()
	for _, cells := range result.Rows {
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = string(cell)
		}
		rows = append(rows, row)
	}
	return rows, result.Err
}

// relation is a table or a view. Its spelling is the one for SQL.
type relation struct{ oid, name, spelling string }

const relations = `SELECT c.oid, c.relname, c.oid::pg_catalog.regclass
FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND `

// find takes a name as it is stored, or else as SQL spells it, perhaps with its schema.
func (d *Database) find(name string) (relation, error) {
	found, err := d.query(relations+"c.relname::text = $1 AND pg_catalog.pg_table_is_visible(c.oid)", name)
	if err == nil && found == nil {
		found, err = d.query(relations+"c.oid = pg_catalog.to_regclass($1)", name)
	}
	if err != nil {
		return relation{}, err
	} else if found == nil {
		return relation{}, report.BadOption("--table", name, "there is no such table or view; "+d.Choices())
	}
	return relation{found[0][0], found[0][1], found[0][2]}, nil
}

// Choices says, for a hint, which tables there are.
func (d *Database) Choices() string {
	found, _ := d.query(relations + `n.nspname !~ '^pg_|^information_schema$' AND NOT c.relispartition
		AND pg_catalog.has_table_privilege(c.oid, 'SELECT') ORDER BY 2`) // a hint can do without them
	var names []string
	for _, row := range found {
		names = append(names, row[2])
	}
	if names == nil {
		return "this user may read none"
	}
	return "there are " + report.Listed(names, 20)
}
