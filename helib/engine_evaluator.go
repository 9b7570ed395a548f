//go:build helib

package helib

import (
	"fmt"
	"slices"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/he"
)

// evaluator is an he.Evaluator, whose comments say what each method computes.
// The methods here choose the key, and leave the arithmetic to the shim.
type evaluator struct {
	*ring
	keys []loadedKey // by rising level
}

type loadedKey struct {
	spec he.KeySpec
	h    *bridge.Handle
}

func (r *ring) NewEvaluator(keys []he.Key) (he.Evaluator, error) {
	e := &evaluator{ring: r}
	for _, key := range keys {
		if err := r.p.CheckKey(key); err != nil {
			return nil, err
		}
		var rows [][]uint64
		for _, part := range key.Parts {
			rows = append(rows, part.Rows...)
		}
		h, err := r.h.RingLoadKey(key.Spec, r.uniform(r.p.KeyPrimes(key.Spec), key.Parts...), slices.Concat(rows...))
		if err != nil {
			return nil, translate(err)
		}
		e.keys = append(e.keys, loadedKey{key.Spec, h})
	}
	slices.SortStableFunc(e.keys, func(a, b loadedKey) int { return a.spec.Level - b.spec.Level })
	return e, nil
}

// key returns the key for want's operation. A key serves its own level and those
// below, so this is the first one that is high enough.
func (e *evaluator) key(want he.KeySpec) (*bridge.Handle, error) {
	if _, err := e.chain(want.Level); err != nil {
		return nil, err
	}
	for _, k := range e.keys {
		if k.spec.Kind == want.Kind && k.spec.Level >= want.Level &&
			(want.Kind != he.Galois || k.spec.Galois == want.Galois) &&
			(want.Kind != he.Switch || k.spec.LogN == want.LogN) {
			return k.h, nil
		}
	}
	return nil, failure(ErrMissingKey, "none serves %+v", want)
}

func (e *evaluator) Linear(level int, terms []he.Term, constant uint64) (he.Ciphertext, error) {
	cts := make([]*bridge.Handle, len(terms))
	for i, t := range terms {
		// The shim admits larger factors at level 0, for Halve.
		if t.Factor > int64(e.p.T) {
			return nil, fmt.Errorf("the factor %d is out of range", t.Factor)
		}
		cts[i] = asPair(t.Ct).h
	}
	return atLevel(level)(e.h.RingLinear(level, cts, terms, constant))
}

func (e *evaluator) Halve(ct he.Ciphertext, times uint) (he.Ciphertext, error) {
	return atLevel(0)(e.h.RingLinear(0, pairs([]he.Ciphertext{ct}), []he.Term{{Factor: he.Half(times, e.p.Q[0])}}, 0))
}

func (e *evaluator) DotPlain(level int, xs []he.Ciphertext, ys []he.Plaintext) (he.Ciphertext, error) {
	if err := sameLength(len(xs), len(ys)); err != nil {
		return nil, err
	}
	plains, err := multiplicands(ys)
	if err != nil {
		return nil, err
	}
	return atLevel(level)(e.h.RingDotPlain(level, pairs(xs), plains))
}

func (e *evaluator) Dot(level int, xs, ys []he.Ciphertext) (he.Ciphertext, error) {
	if err := sameLength(len(xs), len(ys)); err != nil {
		return nil, err
	}
	key, err := e.key(he.KeySpec{Kind: he.Relin, Level: level})
	if err != nil {
		return nil, err
	}
	return atLevel(level)(key.RingDot(level, pairs(xs), pairs(ys)))
}

func (e *evaluator) Rescale(ct he.Ciphertext) (he.Ciphertext, error) {
	c := asPair(ct)
	return atLevel(c.level - 1)(e.h.RingRescale(c.h))
}

func (e *evaluator) Rotate(level int, ct he.Ciphertext, galois []uint64) ([]he.Ciphertext, error) {
	keys := make([]*bridge.Handle, len(galois))
	for i, a := range galois {
		if a == 1 {
			continue // the identity: the shim copies ct for a nil key
		}
		key, err := e.key(he.KeySpec{Kind: he.Galois, Galois: a, Level: level})
		if err != nil {
			return nil, err
		}
		keys[i] = key
	}
	handles, err := e.h.RingRotate(level, asPair(ct).h, keys)
	return allAtLevel(level, handles), translate(err)
}

func (e *evaluator) SwitchRing(ct he.Ciphertext, small he.Ring, parts int) ([]he.Ciphertext, error) {
	to, ok := small.(*ring)
	if !ok || to == nil || parts < 1 || parts > e.p.N() {
		return nil, failure(ErrInvalid, "a ring switch needs a ring of this engine, and 1 part or more")
	}
	c := asPair(ct)
	key, err := e.key(he.KeySpec{Kind: he.Switch, LogN: to.p.LogN, Level: c.level})
	if err != nil {
		return nil, err
	}
	handles, err := key.RingSwitch(c.h, to.h, parts)
	return allAtLevel(c.level, handles), translate(err)
}

func (e *evaluator) Flood(ct he.Ciphertext, bits int) (he.Ciphertext, error) {
	c := asPair(ct)
	key, err := e.key(he.KeySpec{Kind: he.Public, Level: c.level})
	if err != nil {
		return nil, err
	}
	return atLevel(c.level)(key.RingFlood(c.h, bits))
}

func (e *evaluator) Export(ct he.Ciphertext) (c0, c1 he.Coeffs, err error) {
	c0, c1 = make([]uint64, e.p.N()), make([]uint64, e.p.N())
	if err := e.h.RingExport(asPair(ct).h, c0, c1); err != nil {
		return nil, nil, translate(err)
	}
	return c0, c1, nil
}

func sameLength(xs, ys int) error {
	if xs != ys {
		return failure(ErrInvalid, "a sum of products has %d left and %d right factors", xs, ys)
	}
	return nil
}

// allAtLevel wraps the handles of new ciphertexts.
func allAtLevel(level int, handles []*bridge.Handle) []he.Ciphertext {
	var cts []he.Ciphertext
	for _, h := range handles {
		cts = append(cts, &pair{h, level})
	}
	return cts
}

// pairs returns the ciphertexts' handles.
func pairs(cts []he.Ciphertext) []*bridge.Handle {
	handles := make([]*bridge.Handle, len(cts))
	for i, ct := range cts {
		handles[i] = asPair(ct).h
	}
	return handles
}

// multiplicands returns the plaintexts' handles. A nil plaintext, which stands
// for 1, gets a nil handle.
func multiplicands(plains []he.Plaintext) ([]*bridge.Handle, error) {
	handles := make([]*bridge.Handle, len(plains))
	for i, plain := range plains {
		m, ok := plain.(multiplicand)
		if !ok && plain != nil {
			return nil, failure(ErrMismatch, "a plaintext belongs to another engine")
		}
		handles[i] = m.h
	}
	return handles, nil
}
