// Package fault names the kinds of error that callers tell apart.
package fault

import (
	"errors"
	"fmt"
)

// The kinds of error.
var (
	ErrQuery       = errors.New("wrong query")
	ErrUsage       = errors.New("wrong option")
	ErrDamaged     = errors.New("damaged data")
	ErrVersion     = errors.New("newer format")
	ErrKey         = errors.New("wrong or missing key")
	ErrStale       = errors.New("the table has changed")
	ErrUnknownKeys = errors.New("the server does not hold these evaluation keys")
	ErrTooCostly   = errors.New("beyond the server's limits")
	ErrBusy        = errors.New("the server is busy")
	ErrDenied      = errors.New("access denied")
)

type kinded struct{ kind, cause error }

func (e kinded) Error() string   { return e.cause.Error() }
func (e kinded) Unwrap() []error { return []error{e.kind, e.cause} }

// New formats an error that errors.Is takes for kind, without kind's own words.
func New(kind error, format string, args ...any) error {
	return kinded{kind, fmt.Errorf(format, args...)}
}

// As gives err a kind. It returns nil for nil.
func As(kind, err error) error {
	if err == nil {
		return nil
	}
	return kinded{kind, err}
}

// Usage returns an error of the kind ErrUsage.
func Usage(format string, args ...any) error { return New(ErrUsage, format, args...) }
