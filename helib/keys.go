//go:build helib

package helib

// KeyOptions chooses the operations that a key allows besides sums and
// products with plaintexts. Each one adds to the size of the [PublicKey].
type KeyOptions struct {
	// Rotations lists the amounts for [Ciphertext.Rotate].
	Rotations []int
	// SwapRows allows [Ciphertext.SwapRows].
	SwapRows bool
	// Multiply allows [Ciphertext.Mul].
	Multiply bool
}

// SecretKey decrypts.
type SecretKey box

// PublicKey encrypts, and holds the keys that its ciphertexts compute with.
type PublicKey box

// GenerateKey draws a secret from the system's randomness, with coefficients
// that are uniform in -1, 0 and 1.
func (c *Context) GenerateKey(opts KeyOptions) (*SecretKey, *PublicKey, error) {
	v := c.orZero().v
	secret, err := as[SecretKey](v.shape)(v.h.NewSecret(opts.Rotations, opts.SwapRows, opts.Multiply))
	if err != nil {
		return nil, nil, err
	}
	public, err := secret.PublicKey()
	return secret, public, err
}

// PublicKey returns the public half. Each result is closed on its own, and the
// ciphertexts of all of them mix.
func (k *SecretKey) PublicKey() (*PublicKey, error) {
	v := inside(k)
	return as[PublicKey](v.shape)(v.h.Public())
}

// Encrypt encrypts a vector of values below P.
func (k *PublicKey) Encrypt(slots []uint64) (*Ciphertext, error) {
	v := inside(k)
	return as[Ciphertext](v.shape)(v.h.Encrypt(slots))
}

// Decrypt returns all slots. A ciphertext of another key gives [ErrNoise].
func (k *SecretKey) Decrypt(ct *Ciphertext) ([]uint64, error) {
	slots, _, err := inside(k).decrypt(ct)
	return slots, err
}

// Budget measures the bits by which ct's noise may still grow. It is above
// [Ciphertext.Capacity], which is a bound that needs no secret.
func (k *SecretKey) Budget(ct *Ciphertext) (float64, error) {
	_, budget, err := inside(k).decrypt(ct)
	return budget, err
}

func (v value) decrypt(ct *Ciphertext) (slots []uint64, budget float64, err error) {
	slots = make([]uint64, v.slots())
	budget, err = v.h.Decrypt(inside(ct).h, slots)
	if err != nil {
		return nil, 0, translate(err)
	}
	return slots, budget, nil
}

// Close releases the secret's memory.
func (k *SecretKey) Close() { inside(k).h.Close() }

// Close releases the key's memory, once no ciphertext needs it.
func (k *PublicKey) Close() { inside(k).h.Close() }
