//go:build helib

package helib

import (
	"crypto/rand"
	"fmt"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/he"
)

// cachedRings bounds the rings that are kept while nobody uses them.
const cachedRings = 8

func init() {
	rings, _ := lru.New[string, *ring](cachedRings) // fails only for a size below 1
	he.Register(engine{rings})
}

// engine is the he.Engine "helib". It shares only the shim with this package's
// API: it computes on bare polynomials, over the primes that the planner chose,
// and never makes a [Context] or a [Ciphertext].
type engine struct{ rings *lru.Cache[string, *ring] }

func (engine) Name() string   { return "helib" }
func (engine) Kernel() string { return "ntl" }

func (e engine) NewRing(p he.Params) (he.Ring, error) {
	name := fmt.Sprint(p)
	if r, ok := e.rings.Get(name); ok {
		return r, nil
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	h, err := bridge.NewRing(p)
	if err != nil {
		return nil, translate(err)
	}
	p.Q, p.P = slices.Clone(p.Q), slices.Clone(p.P)
	r := &ring{h, p}
	e.rings.Add(name, r)
	return r, nil
}

// ring is an he.Ring. A polynomial is a row of n numbers for each prime. In
// messages and stored tables (he.Seeded, and what he.Uniform expands) a row holds
// the values at r, r^3, r^5 ..., where r is the least primitive 2n-th root of
// unity modulo the row's prime. The shim only has to reorder such a row, and the
// bytes do not depend on which root NTL chose.
type ring struct {
	h *bridge.Handle
	p he.Params
}

// pair is an he.Ciphertext: two polynomials modulo the first level+1 primes.
type pair struct {
	h     *bridge.Handle
	level int
}

func (c *pair) Level() int { return c.level }
func (c *pair) Free()      { c.h.Close() }

// multiplicand is an he.Plaintext, transformed so that it multiplies entry by entry.
type multiplicand struct{ h *bridge.Handle }

func (m multiplicand) Free() { m.h.Close() }

func (r *ring) Params() he.Params { return r.p }

func (r *ring) SampleSecret() ([]int8, error) {
	coeffs := make([]int8, r.p.N())
	if err := r.h.RingSample(coeffs); err != nil {
		return nil, translate(err)
	}
	return coeffs, nil
}

func (r *ring) NewSecret(coeffs []int8) (he.Secret, error) {
	h, err := r.h.RingSecret(coeffs)
	if err != nil {
		return nil, translate(err)
	}
	return &ringSecret{h, r}, nil
}

func (r *ring) Load(s he.Seeded) (he.Ciphertext, error) {
	level := len(s.Rows) - 1
	primes, err := r.chain(level)
	if err != nil {
		return nil, err
	}
	if err := r.p.CheckRows(s.Rows, primes); err != nil {
		return nil, err
	}
	return atLevel(level)(r.h.RingLoad(r.uniform(primes, s), slices.Concat(s.Rows...)))
}

func (r *ring) Save(ct he.Ciphertext) (he.Saved, error) {
	c, n := asPair(ct), r.p.N()
	a, b := make([]uint64, (c.level+1)*n), make([]uint64, (c.level+1)*n)
	if err := r.h.RingSave(c.h, a, b); err != nil {
		return he.Saved{}, translate(err)
	}
	return he.Saved{slices.Collect(slices.Chunk(b, n)), slices.Collect(slices.Chunk(a, n))}, nil
}

func (r *ring) Restore(s he.Saved) (he.Ciphertext, error) {
	if err := r.p.CheckSaved(s); err != nil {
		return nil, err
	}
	return atLevel(len(s[0]) - 1)(r.h.RingLoad(slices.Concat(s[1]...), slices.Concat(s[0]...)))
}

func (r *ring) Encode(coeffs he.Coeffs, level int) (he.Plaintext, error) {
	h, err := r.h.RingEncode(coeffs, level)
	if err != nil {
		return nil, translate(err)
	}
	return multiplicand{h}, nil
}

// chain returns the primes of a ciphertext at that level.
func (r *ring) chain(level int) ([]uint64, error) {
	if level < 0 || level >= len(r.p.Q) {
		return nil, failure(ErrInvalid, "level %d is outside 0 to %d", level, len(r.p.Q)-1)
	}
	return r.p.Q[:level+1], nil
}

// uniform returns the samples' halves a, which travel as seeds: a row for each
// prime, sample after sample.
func (r *ring) uniform(primes []uint64, samples ...he.Seeded) []uint64 {
	n := r.p.N()
	a := make([]uint64, len(samples)*len(primes)*n)
	for i := range len(a) / n {
		he.Uniform(a[i*n:][:n], &samples[i/len(primes)].Seed, primes[i%len(primes)])
	}
	return a
}

// sample makes count RLWE samples (b, a), of which ciphertexts and keys consist.
// Each a is uniform, from a fresh seed, and fill computes the halves b from them.
func (r *ring) sample(primes []uint64, count int, fill func(a, b []uint64) error) ([]he.Seeded, error) {
	samples := make([]he.Seeded, count)
	b := make([]uint64, count*len(primes)*r.p.N())
	rows := slices.Collect(slices.Chunk(b, r.p.N()))
	for i := range samples {
		rand.Read(samples[i].Seed[:])
		samples[i].Rows = slices.Clip(rows[i*len(primes):][:len(primes)])
	}
	if err := fill(r.uniform(primes, samples...), b); err != nil {
		return nil, translate(err)
	}
	return samples, nil
}

// atLevel wraps the result of a call that makes a ciphertext.
func atLevel(level int) func(*bridge.Handle, error) (he.Ciphertext, error) {
	return func(h *bridge.Handle, err error) (he.Ciphertext, error) {
		if err != nil {
			return nil, translate(err)
		}
		return &pair{h, level}, nil
	}
}

// asPair returns ct as this engine's type. A nil ciphertext, or one of another
// engine, becomes a pair without a handle, which the shim reports as closed.
func asPair(ct he.Ciphertext) *pair {
	if c, ok := ct.(*pair); ok && c != nil {
		return c
	}
	return &pair{}
}

// ringSecret is an he.Secret.
type ringSecret struct {
	h    *bridge.Handle
	ring *ring
}

func (s *ringSecret) Encrypt(coeffs he.Coeffs, level int) (he.Seeded, error) {
	primes, err := s.ring.chain(level)
	if err != nil {
		return he.Seeded{}, err
	}
	samples, err := s.ring.sample(primes, 1, func(a, b []uint64) error { return s.h.RingEncrypt(coeffs, a, b) })
	if err != nil {
		return he.Seeded{}, err
	}
	return samples[0], nil
}

func (s *ringSecret) NewKey(spec he.KeySpec, target []int8) (he.Key, error) {
	p := s.ring.p
	if err := p.CheckSpec(spec); err != nil {
		return he.Key{}, err
	}
	want := 0
	if spec.Kind == he.Switch {
		want = 1 << spec.LogN
	}
	if len(target) != want {
		return he.Key{}, failure(ErrInvalid, "the key's target has %d coefficients, want %d", len(target), want)
	}
	parts, err := s.ring.sample(p.KeyPrimes(spec), spec.Digits(), func(a, b []uint64) error {
		return s.h.RingMakeKey(spec, target, a, b)
	})
	return he.Key{Spec: spec, Parts: parts}, err
}

func (s *ringSecret) Decrypt(ct he.Ciphertext) (he.Coeffs, float64, error) {
	coeffs := make([]uint64, s.ring.p.N())
	noise, err := s.h.RingDecrypt(asPair(ct).h, coeffs)
	if err != nil {
		return nil, 0, translate(err)
	}
	return coeffs, noise, nil
}

func (s *ringSecret) Multiply(c1 he.Coeffs) (he.Coeffs, error) {
	out := make([]uint64, len(c1))
	if err := s.h.RingMultiply(c1, out); err != nil {
		return nil, translate(err)
	}
	return out, nil
}
