//go:build helib

package helib

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/hetest"
)

func registered(tb testing.TB) he.Engine {
	tb.Helper()
	e, ok := he.Lookup("helib")
	require.True(tb, ok)
	return e
}

func TestEngineConformance(t *testing.T) { hetest.Run(t, registered(t)) }
