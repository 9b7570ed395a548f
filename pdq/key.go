package pdq

import (
	"fmt"
	"io"
	"os"

	"github.com/gopdq/gopdq/internal/base/atomicfile"
	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/vault"
)

// Key is the owner's key of encrypted tables. One key serves any number of them,
// and without it they are lost.
type Key struct {
	key func() *vault.Key // a function, so that printing a Key shows nothing
}

func wrapKey(key *vault.Key) *Key { return &Key{func() *vault.Key { return key }} }

func (k *Key) inner() *vault.Key {
	if k == nil || k.key == nil {
		return nil
	}
	return k.key()
}

// NewKey draws a key.
func NewKey() *Key { return wrapKey(vault.NewKey()) }

// LoadKey reads a key that [Key.Save] wrote.
func LoadKey(path string) (*Key, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, 1024))
	if err != nil {
		return nil, err
	}
	key, err := vault.ParseKey(string(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return wrapKey(key), nil
}

// Save writes the key to a new file that only its user can read. It never
// overwrites one: the error is then [io/fs.ErrExist].
func (k *Key) Save(path string) error {
	if k.inner() == nil {
		return errNoKey
	}
	return atomicfile.Create(path, 0o600, func(w io.Writer) error {
		_, err := io.WriteString(w, k.inner().Line())
		return err
	})
}

var errNoKey = fault.New(ErrKey, "there is no key\nhint: make one with NewKey")
