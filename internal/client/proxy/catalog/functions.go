package catalog

import (
	"context"
	"database/sql/driver"
	"fmt"
	"regexp"
	"sync"

	"modernc.org/sqlite"
)

// Version is that of the PostgreSQL whose catalog this is like. Clients choose
// their queries by it.
const Version = "14.0"

// constants are the functions that have one answer here, whatever their arguments.
var constants = map[string]driver.Value{
	"version": "PostgreSQL " + Version + " (pdq proxy)", "current_schema": "public", "current_schemas": "public",
	"current_database": "pdq", "current_catalog": "pdq", "current_user": "pdq", "session_user": "pdq", "pg_get_userbyid": "pdq",
	"pg_encoding_to_char": "UTF8", "pg_table_is_visible": int64(1), "pg_type_is_visible": int64(1),
	"has_table_privilege": int64(1), "has_schema_privilege": int64(1),
	"pg_get_expr": nil, "obj_description": nil, "col_description": nil, "array_to_string": nil, "pg_table_size": nil, "pg_size_pretty": nil,
}

// lookups are the functions that read the catalog, each as the subquery that its
// first argument completes.
var lookups = map[string]string{
	"format_type":     "SELECT standard_name FROM pg_type WHERE pg_type.oid =",
	"to_regtype":      "SELECT pg_type.oid FROM pg_type WHERE typname =",
	"to_regclass":     "SELECT pg_class.oid FROM pg_class WHERE relname =",
	"current_setting": "SELECT setting FROM pg_settings WHERE name COLLATE NOCASE =",
}

// engine is an SQLite of its own, so that no other gets these functions.
var engine = sync.OnceValue(func() *sqlite.Driver {
	d := &sqlite.Driver{}
	define := func(name string, f func([]driver.Value) (driver.Value, error)) {
		d.MustRegisterScalarFunction(name, -1, func(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) { return f(args) })
	}
	for name, value := range constants {
		define(name, func([]driver.Value) (driver.Value, error) { return value, nil })
	}
	define("first_of", func(args []driver.Value) (driver.Value, error) { return append(args, nil)[0], nil })
	d.MustRegisterScalarFunction("regexp", 2, func(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
		return regexp.MatchString(fmt.Sprint(args[0]), fmt.Sprint(args[1]))
	})
	return d
})

type connector struct{}

func (connector) Connect(context.Context) (driver.Conn, error) { return engine().Open(":memory:") }
func (connector) Driver() driver.Driver                        { return engine() }
