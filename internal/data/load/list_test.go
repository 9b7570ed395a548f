package load

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAListTakesAnEncodingUnlessItIsUTF8(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list.txt")
	for _, content := range []string{"\xc8\xe2\xe0\xed\n", "Иван\n"} {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		values, _, err := List(t.Context(), path, "windows-1251")
		require.NoError(t, err)
		assert.Equal(t, []string{"Иван"}, values)
	}
}
