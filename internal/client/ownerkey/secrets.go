package ownerkey

import (
	"encoding/json"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/secrets"
)

const secretsPurpose = "gopdq key set 1"

// SealSecrets encrypts the secrets of the key set with that digest, which serves
// the table with that salt.
func SealSecrets(key *Key, salt []byte, digest string, drawn secrets.Secrets) ([]byte, error) {
	aead := key.cipherFor(secretsPurpose, salt)
	plain, err := json.Marshal(drawn)
	return aead.Seal(nil, nil, plain, []byte(digest)), err
}

// OpenSecrets undoes SealSecrets.
func OpenSecrets(key *Key, salt []byte, digest string, sealed []byte) (drawn secrets.Secrets, err error) {
	aead := key.cipherFor(secretsPurpose, salt)
	plain, err := aead.Open(nil, nil, sealed, []byte(digest))
	if err != nil || json.Unmarshal(plain, &drawn) != nil || drawn == nil {
		return nil, fault.New(fault.ErrDamaged, "the stored keys of this table are damaged\nhint: ask again, which makes new ones")
	}
	return drawn, nil
}
