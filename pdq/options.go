package pdq

import (
	"runtime"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/protocol/keys"
)

// rig is what this package's tests set to run in tiny rings. Being a field of
// the option structs, it also keeps their literals keyed, so that they can grow.
type rig struct{ shrink keys.Shrink }

func threadsOr(n int) int {
	if n < 1 {
		return runtime.GOMAXPROCS(0)
	}
	return n
}

func optionError(format string, args ...any) error { return fault.New(ErrOption, format, args...) }
