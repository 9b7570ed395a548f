package index

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/protocol/oblivious"
)

func TestAReloadEvaluatesOnlyNewKeys(t *testing.T) {
	keyring, err := NewKeyring()
	require.NoError(t, err)
	evaluations := func(inputs ...oblivious.Input) (count int) {
		require.NoError(t, keyring.learn(t.Context(), 1, inputs, func(float64) { count++ }))
		assert.Len(t, keyring.tokens, len(inputs))
		return count
	}
	a, b, c := oblivious.Input{1}, oblivious.Input{2}, oblivious.Input{3}
	assert.Equal(t, 2, evaluations(a, b))
	token := keyring.tokens[b]
	assert.Equal(t, 1, evaluations(b, c))
	assert.Equal(t, token, keyring.tokens[b])
	assert.NotEqual(t, token, keyring.tokens[c])
}

func TestBlindedKeysMustBeElements(t *testing.T) {
	keyring, err := NewKeyring()
	require.NoError(t, err)
	for _, fill := range []byte{0, 0xff} { // the identity, and no element
		_, err := keyring.Evaluate(bytes.Repeat([]byte{fill}, oblivious.ElementBytes))
		require.ErrorIs(t, err, oblivious.ErrElement)
	}
}
