//go:build helib

package helib

import (
	"bytes"

	"github.com/gopdq/gopdq/bridge"
)

// MarshalBinary returns the key, with its public half, in this package's
// format, which is compact and has a checksum. It is not encrypted.
func (k *SecretKey) MarshalBinary() ([]byte, error) { return inside(k).marshal(secretKind) }

// MarshalBinary returns the key in this package's format.
func (k *PublicKey) MarshalBinary() ([]byte, error) { return inside(k).marshal(publicKind) }

// MarshalBinary returns the ciphertext in this package's format. Call
// [Ciphertext.ModSwitch] first to make it smaller.
func (c *Ciphertext) MarshalBinary() ([]byte, error) { return inside(c).marshal(ciphertextKind) }

// MarshalBinary returns the key in this package's format.
func (s *RingSwitch) MarshalBinary() ([]byte, error) {
	s = s.orZero()
	return wrap(s.h, switchKind, digestOf(s.from.digest, s.to.digest))
}

// MarshalNative returns what helib::Context::readFrom reads.
func (c *Context) MarshalNative() ([]byte, error) { return c.orZero().v.native() }

// MarshalNative returns what helib::SecKey::readFrom reads.
func (k *SecretKey) MarshalNative() ([]byte, error) { return inside(k).native() }

// MarshalNative returns what helib::PubKey::readFrom reads.
func (k *PublicKey) MarshalNative() ([]byte, error) { return inside(k).native() }

// MarshalNative returns what helib::Ctxt::readFrom reads.
func (c *Ciphertext) MarshalNative() ([]byte, error) { return inside(c).native() }

// UnmarshalSecretKey reads the result of MarshalBinary or of HElib's writeTo.
// Like the other Unmarshal methods, it is safe on bytes from strangers.
func (c *Context) UnmarshalSecretKey(data []byte) (*SecretKey, error) {
	return unmarshal[SecretKey](c.orZero().v, secretKind, data, (*bridge.Handle).LoadSecret)
}

// UnmarshalPublicKey reads the result of MarshalBinary or of HElib's writeTo.
// Ciphertexts of the result mix only with each other.
func (c *Context) UnmarshalPublicKey(data []byte) (*PublicKey, error) {
	return unmarshal[PublicKey](c.orZero().v, publicKind, data, (*bridge.Handle).LoadPublic)
}

// UnmarshalCiphertext reads the result of MarshalBinary or of HElib's writeTo
// as a ciphertext under k.
func (k *PublicKey) UnmarshalCiphertext(data []byte) (*Ciphertext, error) {
	return unmarshal[Ciphertext](inside(k), ciphertextKind, data, (*bridge.Handle).LoadCiphertext)
}

// UnmarshalRingSwitch reads the result of MarshalBinary as a key from k to small.
func (k *PublicKey) UnmarshalRingSwitch(small *PublicKey, data []byte) (*RingSwitch, error) {
	from, to := inside(k), inside(small)
	if from.h == nil || to.h == nil {
		return nil, failure(ErrClosed, "a key is nil")
	}
	packed, err := unwrap(data, switchKind, digestOf(from.digest, to.digest))
	if err != nil {
		return nil, err
	}
	h, err := from.h.LoadSwitch(to.h, packed)
	if err != nil {
		return nil, translate(err)
	}
	return newRingSwitch(h, from.shape, to.shape)
}

func (v value) marshal(k kind) ([]byte, error) { return wrap(v.h, k, v.digest) }

func (v value) native() ([]byte, error) {
	data, err := v.h.Save(true)
	return data, translate(err)
}

// unmarshal reads a T that belongs to owner, a context or a public key. The first
// bytes tell the format, and load's last argument says whether it is the native one.
func unmarshal[T holder](owner value, k kind, data []byte, load func(*bridge.Handle, []byte, bool) (*bridge.Handle, error)) (*T, error) {
	if owner.h == nil {
		return nil, failure(ErrClosed, "the receiver is nil")
	}
	if bytes.HasPrefix(data, []byte(nativeMagic)) {
		return as[T](owner.shape)(load(owner.h, data, true))
	}
	packed, err := unwrap(data, k, owner.digest)
	if err != nil {
		return nil, err
	}
	return as[T](owner.shape)(load(owner.h, packed, false))
}
