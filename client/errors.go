package client

import (
	"github.com/gopdq/gopdq/internal/base/fault"
	core "github.com/gopdq/gopdq/internal/client"
)

// The kinds of error, for [errors.Is]. An error's text may end in a line that
// starts with "hint: ".
var (
	// ErrQuery is a query that is malformed, unsupported, past a limit, or not
	// allowed by the table's owner.
	ErrQuery = fault.ErrQuery
	// ErrOption is an option's value that cannot be used.
	ErrOption = fault.ErrUsage
	// ErrDamaged is a message or file that is cut short, altered, or made for
	// other parameters.
	ErrDamaged = fault.ErrDamaged
	// ErrVersion is a message or file of a newer format.
	ErrVersion = fault.ErrVersion
	// ErrKey is an encrypted table without its owner's key, or with another.
	ErrKey = fault.ErrKey
	// ErrTooCostly is a query or key set beyond what the server allows.
	ErrTooCostly = fault.ErrTooCostly
	// ErrBusy is a server that stayed overloaded for as long as the client waited.
	ErrBusy = fault.ErrBusy
	// ErrDenied is a missing or wrong token.
	ErrDenied = fault.ErrDenied
)

// TooManyRowsError reports that more rows match than the answer could hold. Its
// field Matches is their exact number, and MaxRows the query's bound. The client
// never asks again by itself, since that would tell the server.
type TooManyRowsError = core.TooManyRowsError
