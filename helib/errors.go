//go:build helib

package helib

import (
	"errors"
	"fmt"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/he"
)

// The errors of this package wrap one of these, unless the system itself failed.
var (
	// ErrInvalid reports wrong parameters or arguments.
	ErrInvalid = errors.New("invalid argument")
	// ErrClosed reports a value that is closed, nil or zero.
	ErrClosed = errors.New("use of a closed value")
	// ErrMismatch reports values of two contexts or of two keys.
	ErrMismatch = errors.New("mismatched values")
	// ErrMissingKey reports an operation that [KeyOptions] did not ask for.
	ErrMissingKey = he.ErrMissingKey
	// ErrNoise reports a ciphertext that does not decrypt, or a result that would not.
	ErrNoise = errors.New("too much noise")
	// ErrCorrupt reports bytes that are truncated, altered or of another kind.
	ErrCorrupt = errors.New("corrupt data")
)

var sentinels = map[bridge.Status]error{
	bridge.Invalid:    ErrInvalid,
	bridge.Closed:     ErrClosed,
	bridge.Mismatch:   ErrMismatch,
	bridge.MissingKey: ErrMissingKey,
	bridge.Noise:      ErrNoise,
	bridge.Corrupt:    ErrCorrupt,
}

// failure returns an error that wraps kind, one of the errors above.
func failure(kind error, format string, args ...any) error {
	return fmt.Errorf("helib: %w: %s", kind, fmt.Sprintf(format, args...))
}

// translate turns an error of the bridge, or nil, into one of this package.
func translate(err error) error {
	var raw *bridge.Error
	if !errors.As(err, &raw) {
		return err
	}
	if kind, ok := sentinels[raw.Status]; ok {
		return failure(kind, "%s", raw.Text)
	}
	return errors.New("helib: " + raw.Text)
}
