//go:build !helib

package helibpaper

import (
	"context"
	"errors"
)

// Run fails, since this binary has no HElib.
func Run(context.Context, int, int) (Row, error) {
	return Row{}, errors.New("this program was built without HElib\nhint: install HElib, and build with -tags helib (see docs/helib.md)")
}
