package client

import "github.com/gopdq/gopdq/internal/client/ownerkey"

// Key is the owner's key of encrypted tables. One key serves any number of them,
// and without it they are lost. Printing a Key shows nothing of it.
type Key ownerkey.Key

// LoadKey reads a key that [Key.Save] wrote.
func LoadKey(path string) (*Key, error) {
	key, err := ownerkey.Load(path)
	return (*Key)(key), err
}

// Save writes the key to a new file that only its user can read. It never
// overwrites one: the error is then [io/fs.ErrExist].
func (k *Key) Save(path string) error { return (*ownerkey.Key)(k).Save(path) }
