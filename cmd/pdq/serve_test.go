package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A budget that the command filled in would lift the server's bound on what scans keep.
func TestServeLeavesTheDefaultMemoryToTheServer(t *testing.T) {
	f := serveFlags{logFormat: "text"}
	require.NoError(t, f.settle())
	assert.Zero(t, f.options.Memory)
}
