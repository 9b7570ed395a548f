//go:build helib

package helib

import (
	"math/bits"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/he"
)

// Params are those of HElib's ContextBuilder, with r = 1.
type Params struct {
	// M is a power of two from 32 to 131072. A vector has M/2 slots.
	M int
	// P is the plaintext prime: below 2^32, and 1 modulo M.
	P uint64
	// Bits is the least length of the ciphertext modulus, which bounds the
	// depth of a computation. HElib rounds it up to primes of 54 to 60 bits.
	Bits int
	// C is the number of digits in key switching. More digits make keys larger
	// and slower, and the whole modulus shorter.
	C int
	// Insecure admits parameters below 128-bit security, for tests.
	Insecure bool
}

// PaperParams returns the parameters of the paper's experiments: 8192 slots
// modulo 65537, with room for two products by plaintexts.
func PaperParams() Params { return Params{M: 16384, P: 65537, Bits: 100, C: 1} }

// Context is a parameter set with its tables. Values of two Contexts never mix,
// even if their Params are equal: marshal them to carry them across.
type Context struct {
	v     value
	facts bridge.ContextFacts
}

// NewContext refuses parameters below 128-bit security, unless they are marked
// Insecure.
func NewContext(p Params) (*Context, error) {
	if p.M < 2 || p.M&(p.M-1) != 0 {
		return nil, failure(ErrInvalid, "M is %d, which is not a power of two", p.M)
	}
	logN := bits.Len(uint(p.M)) - 2 // the ring's degree is M/2
	h, err := bridge.NewContext(he.Params{LogN: logN, T: p.P}, p.Bits, p.C)
	if err != nil {
		return nil, translate(err)
	}
	facts, err := h.DescribeContext()
	limit := he.MaxLogQP(logN)
	if err == nil && facts.ModulusBits > limit && !p.Insecure {
		err = failure(ErrInvalid, "the modulus has %d bits, and 128-bit security allows %d for M = %d\n"+
			"hint: raise M or C, or lower Bits", facts.ModulusBits, limit, p.M)
	}
	if err != nil {
		h.Close()
		return nil, translate(err)
	}
	return &Context{value{h, shape{p, digestOf(p.M, p.P, p.Bits, p.C, facts.Fingerprint), facts.Primes}}, facts}, nil
}

// orZero lets a nil Context act as a closed one.
func (c *Context) orZero() *Context {
	if c == nil {
		return &Context{}
	}
	return c
}

// Params returns the parameters that c was made with.
func (c *Context) Params() Params { return c.orZero().v.params }

// Slots returns the length of a vector.
func (c *Context) Slots() int { return c.orZero().v.slots() }

// ModulusBits returns the length of the whole modulus, special primes included.
func (c *Context) ModulusBits() int { return c.orZero().facts.ModulusBits }

// Security returns HElib's own estimate of the security, in bits.
func (c *Context) Security() float64 { return c.orZero().facts.Security }

// Close releases the tables, once no key or ciphertext needs them.
func (c *Context) Close() { c.orZero().v.h.Close() }

// Plaintext is a vector that is encoded once, for any number of sums and products.
type Plaintext box

// Encode prepares a vector of values below P.
func (c *Context) Encode(slots []uint64) (*Plaintext, error) {
	v := c.orZero().v
	return as[Plaintext](v.shape)(v.h.Encode(slots))
}

// Close releases the plaintext's memory.
func (p *Plaintext) Close() { inside(p).h.Close() }
