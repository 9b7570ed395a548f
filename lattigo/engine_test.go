package lattigo

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/hetest"
	"github.com/gopdq/gopdq/internal/kernel"
)

func TestEngineConforms(t *testing.T) {
	for _, kind := range kernel.Kinds() {
		t.Run(kind.String(), func(t *testing.T) { hetest.Run(t, engine{kind}) })
	}
}

func TestEngineIsRegistered(t *testing.T) {
	e, ok := he.Lookup("lattigo")
	require.True(t, ok)
	require.Equal(t, kernel.Best().String(), e.Kernel())
}
