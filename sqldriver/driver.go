// Package sqldriver lets database/sql ask a gopdq server. Importing it registers
// the driver "pdq":
//
//	db, err := sql.Open("pdq", "https://db.example:8470?max_rows=512")
//	rows, err := db.Query("SELECT born FROM people WHERE name = ?", "Smith")
//
// The name is the server's URL, with any of these parameters:
//
//	max_rows   the most rows that may match a query
//	top        true lets LIMIT and DISTINCT work on any number of matches: see [client.Query]
//	token      the server's bearer token
//	key        the file of an encrypted table's key
//	key_dir    a folder that keeps the client's keys between runs
//	fresh_key  true makes keys for each query, and keeps none
//
// For other options, use [NewConnector]. Errors are those of package [client].
// Exact decimals arrive as strings, which Scan converts to whatever it is given.
// Notes on a result, such as that a constant cannot match, go to [log/slog.Default].
// Transactions are accepted and hold no snapshot.
package sqldriver

import (
	"context"
	"database/sql"
	"database/sql/driver"

	"github.com/gopdq/gopdq/client"
)

func init() { sql.Register("pdq", pdqDriver{}) }

// MaxRows is the most rows that may match a query. It stands anywhere among the
// query's arguments, and fills no ? mark.
type MaxRows int

// NewConnector returns what [sql.OpenDB] needs to ask through a client.
func NewConnector(c *client.Client) driver.Connector { return &connector{client: c} }

type pdqDriver struct{}

func (pdqDriver) OpenConnector(name string) (driver.Connector, error) { return parse(name) }

func (pdqDriver) Open(name string) (driver.Conn, error) {
	c, err := parse(name)
	if err != nil {
		return nil, err
	}
	return conn{c}, nil
}

// connector gives all connections of a pool one client, and so one set of keys.
type connector struct {
	client *client.Client
	// defaults is what each query starts from.
	defaults client.Query
}

func (c *connector) Connect(context.Context) (driver.Conn, error) { return conn{c}, nil }
func (c *connector) Driver() driver.Driver                        { return pdqDriver{} }
