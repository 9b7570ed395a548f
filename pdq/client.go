package pdq

import (
	"github.com/gopdq/gopdq/client"
	core "github.com/gopdq/gopdq/internal/client"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
	"github.com/gopdq/gopdq/internal/server"
)

// The types of package [client], which describes them.
type (
	// Client asks one server. It is safe for concurrent use.
	Client = client.Client
	// ClientOptions configure a [Client]. The zero value is ready for use.
	ClientOptions = client.Options
	// Query is a SELECT statement. docs/language.md describes the language.
	Query = client.Query
	// Result is the answer to a query.
	Result = client.Result
	// Stats tells what a query cost.
	Stats = client.Stats
	// Decimal is an exact number, spelled in digits with no exponent.
	Decimal = client.Decimal
	// Schema is what a server publishes about a table.
	Schema = client.Schema
	// Column describes one column of a [Schema].
	Column = client.Column
	// Key is the owner's key of encrypted tables. Without it they are lost.
	Key = client.Key
	// TooManyRowsError reports that more rows match than the answer could hold.
	TooManyRowsError = client.TooManyRowsError
)

// The kinds of error, for [errors.Is], as package [client] describes them.
var (
	ErrQuery     = client.ErrQuery
	ErrOption    = client.ErrOption
	ErrDamaged   = client.ErrDamaged
	ErrVersion   = client.ErrVersion
	ErrKey       = client.ErrKey
	ErrTooCostly = client.ErrTooCostly
	ErrBusy      = client.ErrBusy
	ErrDenied    = client.ErrDenied
)

// Connect returns a client of the server at an http or https URL. It sends
// nothing before its first use.
func Connect(url string, o ClientOptions) (*Client, error) { return client.Connect(url, o) }

// Local returns a client of a server in this process. The two exchange the same
// bytes as over a network.
func Local(s *Server, o ClientOptions) *Client {
	var local server.Local
	if s != nil { // a caller may pass on what a failed NewServer returned, beside its error
		local.Server = s.inner
	}
	return (*Client)(core.New(local, "", core.Options{
		Key: (*ownerkey.Key)(o.Key), Threads: o.Threads, FreshKey: o.FreshKey, BusyWait: o.BusyWait, Logger: o.Logger,
	}))
}

// NewKey draws a key.
func NewKey() *Key { return (*Key)(ownerkey.New()) }

// LoadKey reads a key that its Save method wrote.
func LoadKey(path string) (*Key, error) { return client.LoadKey(path) }
