package ownerkey_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/ownerkey"
)

func TestAKeyFileIsPrivateAndNeverOverwritten(t *testing.T) {
	key, path := ownerkey.New(), filepath.Join(t.TempDir(), "owner.key")
	require.NoError(t, key.Save(path))
	info, err := os.Stat(path)
	require.NoError(t, err)
	if runtime.GOOS != "windows" {
		assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	}
	other := ownerkey.New()
	require.NotEqual(t, key.Line(), other.Line())
	require.Error(t, other.Save(path))

	loaded, err := ownerkey.Load(path)
	require.NoError(t, err)
	assert.Equal(t, key.Line(), loaded.Line())
	require.ErrorIs(t, new(ownerkey.Key).Save(path+"2"), fault.ErrKey)
}

func TestAKeySurvivesAnEditor(t *testing.T) {
	line := ownerkey.New().Line()
	for _, text := range []string{"\ufeff" + line, strings.TrimSpace(line), strings.ReplaceAll(line, "\n", "\r\n")} {
		key, err := ownerkey.Parse(text)
		require.NoError(t, err)
		assert.Equal(t, line, key.Line())
	}
}

func TestParseTellsDamageFromAnotherFile(t *testing.T) {
	fields := strings.Fields(ownerkey.New().Line())
	parse := func(fields ...string) error {
		_, err := ownerkey.Parse(strings.Join(fields, " "))
		return err
	}
	label, version, digits := fields[0], fields[1], fields[2]
	for i := range digits {
		other := "0"
		if digits[i] == '0' {
			other = "1"
		}
		require.ErrorIs(t, parse(label, version, digits[:i]+other+digits[i+1:]), fault.ErrDamaged, "digit %d", i)
		require.ErrorIs(t, parse(label, version, digits[:i]), fault.ErrDamaged, "cut at %d", i)
	}
	require.ErrorIs(t, parse(label, version, digits, "more"), fault.ErrDamaged)
	require.ErrorIs(t, parse(label, "99", digits), fault.ErrVersion)
	require.ErrorIs(t, parse("name,age"), fault.ErrKey)
	require.ErrorIs(t, parse(), fault.ErrKey)
}

func TestPrintingAKeyShowsNothingOfIt(t *testing.T) {
	one, other := *ownerkey.New(), *ownerkey.New()
	for _, verb := range []string{"%v", "%+v", "%#v", "%x", "%s"} {
		assert.Equal(t, fmt.Sprintf(verb, one), fmt.Sprintf(verb, other))
	}
}
