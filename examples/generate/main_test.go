package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCommittedFileIsTheOutput(t *testing.T) {
	committed, err := os.ReadFile("../people.csv")
	require.NoError(t, err)
	require.Equal(t, string(people()), string(committed), "run go run ./examples/generate")
}

func TestShape(t *testing.T) {
	text := string(people())
	require.Equal(t, rows+1, strings.Count(text, "\n"))
	for _, name := range surnames() {
		require.Equal(t, 8, strings.Count(text, ","+name+","), name)
	}
	require.Contains(t, text, ",\n", "a NULL balance")
	require.Contains(t, text, ",-", "a negative balance")
}
