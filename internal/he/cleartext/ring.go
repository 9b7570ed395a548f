// Package cleartext is an engine with no encryption and no noise, which makes
// tests of the protocol fast. It refuses whatever the contract does not allow,
// and its ciphertexts and keys travel at their true sizes.
package cleartext

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
)

// Engine hides nothing. It is not registered, so no message can select it.
type Engine struct{}

// Name returns "clear".
func (Engine) Name() string { return "clear" }

// Kernel returns "none": there is no ciphertext arithmetic.
func (Engine) Kernel() string { return "none" }

// rings keeps the tables of the many parameter sets that a property test plans.
var rings, _ = lru.New[string, *ring](256) // fails only for a size below 1

// NewRing implements he.Engine.
func (Engine) NewRing(p he.Params) (he.Ring, error) {
	name := fmt.Sprint(p)
	if r, ok := rings.Get(name); ok {
		return r, nil
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	t, errT := kernel.NewModulus(p.T, p.LogN)
	bottom, errQ := kernel.NewModulus(p.Q[0], p.LogN)
	if err := errors.Join(errT, errQ); err != nil {
		return nil, err
	}
	p.Q, p.P = slices.Clone(p.Q), slices.Clone(p.P)
	r := &ring{params: p, t: t, bottom: bottom}
	rings.Add(name, r)
	return r, nil
}

type ring struct {
	params    he.Params
	t, bottom *kernel.Modulus // modulo T and Q[0]
}

// value is a message as its NTT modulo T. The level is only a label, kept so that
// a plan which a real engine would refuse is refused here too.
type value struct {
	ring   *ring
	level  int
	points kernel.NTTRow
	freed  atomic.Bool
}

type (
	ciphertext struct{ value }
	plaintext  struct{ value }
)

func (v *value) Free()           { v.freed.Store(true) }
func (c *ciphertext) Level() int { return c.level }

func (r *ring) Params() he.Params { return r.params }

// row returns n zeros, which are the zero polynomial in every form.
func (r *ring) row() []uint64 { return make([]uint64, r.params.N()) }

func (r *ring) zero(level int) *ciphertext {
	return &ciphertext{value{ring: r, level: level, points: r.row()}}
}

func (r *ring) coefficients(c *ciphertext) he.Coeffs {
	coeffs := r.row()
	r.t.INTT(coeffs, c.points)
	return coeffs
}

func (r *ring) checkLevel(level int) error {
	if level < 0 || level >= len(r.params.Q) {
		return fmt.Errorf("level %d is outside 0 to %d", level, len(r.params.Q)-1)
	}
	return nil
}

func (r *ring) checkMessage(coeffs he.Coeffs, level int) error {
	return errors.Join(r.checkLevel(level), r.params.CheckRows([][]uint64{coeffs}, []uint64{r.params.T}))
}

func (r *ring) checkOperand(v *value, what string, level int) error {
	switch {
	case v.freed.Load():
		return fmt.Errorf("a %s is used after Free", what)
	case v.ring != r && !v.ring.params.Equal(r.params):
		return fmt.Errorf("a %s belongs to another ring", what)
	case v.level < level:
		return fmt.Errorf("a %s of level %d is used at level %d", what, v.level, level)
	}
	return nil
}

// ciphertext returns ct, if it may be used at that level.
func (r *ring) ciphertext(ct he.Ciphertext, level int) (*ciphertext, error) {
	c, _ := ct.(*ciphertext)
	if c == nil {
		return nil, errors.New("a ciphertext is nil or of another engine")
	}
	return c, r.checkOperand(&c.value, "ciphertext", level)
}

// plaintext returns the NTT of pt, if it may be used at that level.
func (r *ring) plaintext(pt he.Plaintext, level int) (kernel.NTTRow, error) {
	p, _ := pt.(*plaintext)
	if p == nil {
		return nil, errors.New("a plaintext is nil or of another engine")
	}
	return p.points, r.checkOperand(&p.value, "plaintext", level)
}

func (r *ring) Encode(coeffs he.Coeffs, level int) (he.Plaintext, error) {
	if err := r.checkMessage(coeffs, level); err != nil {
		return nil, err
	}
	p := &plaintext{value{ring: r, level: level, points: r.row()}}
	r.t.NTT(p.points, coeffs)
	return p, nil
}

// Load undoes Encrypt. As in a real engine, altering the seed or any row alters
// the message.
func (r *ring) Load(s he.Seeded) (he.Ciphertext, error) {
	level := len(s.Rows) - 1
	if err := r.checkLevel(level); err != nil {
		return nil, err
	}
	if err := r.params.CheckRows(s.Rows, r.params.Q[:level+1]); err != nil {
		return nil, err
	}
	message, uniform := he.Coeffs(r.row()), r.row()
	for i, row := range s.Rows {
		q := r.params.Q[i]
		he.Uniform(uniform, &s.Seed, q)
		for j, x := range row {
			// Every row holds the message. One that disagrees with those before garbles it.
			m := (x + q - uniform[j]) % q
			if i == 0 || m != message[j] {
				message[j] = (message[j]*2 + m) % r.params.T
			}
		}
	}
	return &ciphertext{value{ring: r, level: level, points: r.t.Transform(message)}}, nil
}

// Save puts the message's NTT in the first row, and leaves the others 0.
func (r *ring) Save(ct he.Ciphertext) (s he.Saved, err error) {
	c, err := r.ciphertext(ct, 0)
	if err != nil {
		return s, err
	}
	for range c.level + 1 {
		s[0], s[1] = append(s[0], r.row()), append(s[1], r.row())
	}
	copy(s[0][0], c.points)
	return s, nil
}

func (r *ring) Restore(s he.Saved) (he.Ciphertext, error) {
	if err := r.params.CheckSaved(s); err != nil {
		return nil, err
	}
	c := r.zero(len(s[0]) - 1)
	for i, x := range s[0][0] {
		c.points[i] = x % r.params.T
	}
	return c, nil
}

func (r *ring) checkGalois(a uint64) error {
	if a%2 == 0 || a >= 2<<r.params.LogN {
		return fmt.Errorf("%d is not a Galois element of degree 2^%d", a, r.params.LogN)
	}
	return nil
}

// permute applies X -> X^a to an NTT, whose place j holds m(ψ^(2·bitreverse(j)+1)).
func (r *ring) permute(out, in kernel.NTTRow, a uint64) {
	shift := 64 - r.params.LogN
	for j := range out {
		power := (bits.Reverse64(uint64(j))>>shift*2 + 1) * a
		out[j] = in[bits.Reverse64(power>>1)>>shift]
	}
}
