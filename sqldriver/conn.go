package sqldriver

import (
	"context"
	"database/sql/driver"
	"errors"
	"math/big"
	"reflect"

	"github.com/gopdq/gopdq/client"
	"github.com/gopdq/gopdq/internal/base/fault"
)

// conn has no state and no socket of its own. It never returns driver.ErrBadConn,
// on which database/sql would ask again and so tell the server of a failure.
type conn struct{ *connector }

func (c conn) Prepare(query string) (driver.Stmt, error) { return statement{c, query}, nil }
func (conn) Close() error                                { return nil }
func (conn) Begin() (driver.Tx, error)                   { return transaction{}, nil }

// BeginTx takes no isolation level, since a table may reload between two queries.
func (conn) BeginTx(_ context.Context, o driver.TxOptions) (driver.Tx, error) {
	if o.Isolation != 0 {
		return nil, fault.Usage("a transaction holds no snapshot, so it has no isolation level\nhint: leave Isolation out")
	}
	return transaction{}, nil
}

// Ping fetches the schemas, which checks the URL and the token.
func (c conn) Ping(ctx context.Context) error {
	_, err := c.client.Schemas(ctx)
	return err
}

// CheckNamedValue keeps the arguments that database/sql would refuse or turn into text.
func (conn) CheckNamedValue(v *driver.NamedValue) error {
	switch v.Value.(type) {
	case driver.Valuer:
		return driver.ErrSkip
	case MaxRows, client.Decimal, *big.Int, *big.Rat, uint64, uint, float32:
		return nil
	}
	if reflect.ValueOf(v.Value).Kind() == reflect.Slice {
		return nil
	}
	return driver.ErrSkip
}

func (c conn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	q := c.defaults
	q.SQL = query
	named := map[string]any{}
	for _, arg := range args {
		switch bound, ok := arg.Value.(MaxRows); {
		case ok:
			q.MaxRows = int(bound)
		case arg.Name != "":
			named[arg.Name] = arg.Value
		default:
			q.Args = append(q.Args, arg.Value)
		}
	}
	if len(named) > 0 {
		if q.Args != nil {
			return nil, fault.New(fault.ErrQuery, "only some of the arguments have names\nhint: name all of them, or none")
		}
		q.Args = []any{named}
	}
	result, err := c.client.Query(ctx, q)
	if err != nil {
		return nil, err
	}
	return &rows{result: result}, nil
}

type statement struct {
	conn
	query string
}

// NumInput leaves the counting to the client, since MaxRows fills no mark.
func (statement) NumInput() int { return -1 }

func (s statement) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return s.conn.QueryContext(ctx, s.query, args)
}

// Query is never called, since database/sql prefers QueryContext.
func (statement) Query([]driver.Value) (driver.Rows, error) { return nil, errors.ErrUnsupported }

func (statement) Exec([]driver.Value) (driver.Result, error) {
	return nil, fault.New(fault.ErrQuery, "a pdq server only answers SELECT\nhint: use Query in place of Exec")
}

type transaction struct{}

func (transaction) Commit() error   { return nil }
func (transaction) Rollback() error { return nil }
