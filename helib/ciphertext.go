//go:build helib

package helib

import "github.com/gopdq/gopdq/bridge"

// Ciphertext is an encrypted vector. Its operations work slot by slot, modulo P,
// and return [ErrNoise] in place of a result that might not decrypt.
type Ciphertext box

// derive wraps the result of a call that makes a ciphertext of c's context.
func (c *Ciphertext) derive(h *bridge.Handle, err error) (*Ciphertext, error) {
	return as[Ciphertext](inside(c).shape)(h, err)
}

// Add returns c + y.
func (c *Ciphertext) Add(y *Ciphertext) (*Ciphertext, error) {
	return c.derive(inside(c).h.Add(inside(y).h, false))
}

// Sub returns c - y.
func (c *Ciphertext) Sub(y *Ciphertext) (*Ciphertext, error) {
	return c.derive(inside(c).h.Add(inside(y).h, true))
}

// Mul returns c·y. HElib relinearises it, and drops the primes that noise has used up.
func (c *Ciphertext) Mul(y *Ciphertext) (*Ciphertext, error) {
	return c.derive(inside(c).h.Mul(inside(y).h))
}

// AddPlain returns c + y.
func (c *Ciphertext) AddPlain(y *Plaintext) (*Ciphertext, error) {
	return c.derive(inside(c).h.AddPlain(inside(y).h))
}

// MulPlain returns c·y.
func (c *Ciphertext) MulPlain(y *Plaintext) (*Ciphertext, error) {
	return DotPlain([]*Ciphertext{c}, []*Plaintext{y})
}

// DotPlain returns the sum of all xs[i]·ys[i], faster than one by one.
func DotPlain(xs []*Ciphertext, ys []*Plaintext) (*Ciphertext, error) {
	if err := sameLength(len(xs), len(ys)); err != nil {
		return nil, err
	}
	var first *Ciphertext
	if len(xs) > 0 {
		first = xs[0]
	}
	return first.derive(bridge.DotPlain(handlesOf(xs), handlesOf(ys)))
}

// Rotate moves column i+by of both rows to column i, cyclically.
func (c *Ciphertext) Rotate(by int) (*Ciphertext, error) { return only(c.RotateMany(by)) }

// RotateMany returns c.Rotate(n) for each n. The rotations are hoisted: they
// share the decomposition of c into digits.
func (c *Ciphertext) RotateMany(by ...int) ([]*Ciphertext, error) {
	v := inside(c)
	return v.ciphertexts(v.h.Rotate(by, false))
}

// SwapRows exchanges the two rows.
func (c *Ciphertext) SwapRows() (*Ciphertext, error) {
	v := inside(c)
	return only(v.ciphertexts(v.h.Rotate(nil, true)))
}

// only returns the result of a call that made a list of one.
func only(cts []*Ciphertext, err error) (*Ciphertext, error) {
	if err != nil {
		return nil, err
	}
	return cts[0], nil
}

// ModSwitch returns the same vector on level+1 primes. Level 0 marshals smallest.
func (c *Ciphertext) ModSwitch(level int) (*Ciphertext, error) {
	return c.derive(inside(c).h.ModSwitch(level))
}

// Level returns the number of primes that ModSwitch can still drop.
func (c *Ciphertext) Level() (int, error) {
	level, _, err := inside(c).h.Describe()
	return level, translate(err)
}

// Capacity returns the bits between HElib's bound on the noise and the modulus.
func (c *Ciphertext) Capacity() (float64, error) {
	_, capacity, err := inside(c).h.Describe()
	return capacity, translate(err)
}

// Close releases the ciphertext's memory.
func (c *Ciphertext) Close() { inside(c).h.Close() }
