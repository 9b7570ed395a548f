// Package engines finds the engines that this binary was built with.
package engines

import (
	"cmp"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"

	_ "github.com/gopdq/gopdq/helib"   // registers its engine under the tag helib
	_ "github.com/gopdq/gopdq/lattigo" // registers its engine
)

// Find returns the engine of that name, and Lattigo for "".
func Find(name string) (he.Engine, error) {
	if engine, ok := he.Lookup(cmp.Or(name, "lattigo")); ok {
		return engine, nil
	}
	if name == "helib" {
		return nil, fault.New(fault.ErrUsage, "this pdq was built without the HElib engine\n"+
			"hint: install HElib, then run: go install -tags helib ./cmd/pdq (see docs/helib.md)")
	}
	return nil, fault.New(fault.ErrUsage, "there is no engine %q\nhint: use lattigo or helib", name)
}
