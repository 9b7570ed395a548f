// Package keyset loads the evaluation keys that a client has uploaded.
package keyset

import (
	"io"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Set is a client's evaluation keys in a server.
type Set struct {
	Spec *keys.Spec
	// Digest names this very set, and not just its Spec.
	Digest      string
	Match, Comp he.Evaluator
}

// Read reads a key set. admit sees its valid header before any key is read, and
// returns the engine to load it into, or why the set is refused.
func Read(in io.Reader, admit func(*keys.Spec) (he.Engine, error)) (*Set, error) {
	set := &Set{Spec: &keys.Spec{}}
	r, err := wire.NewReader(in, wire.Keys, set.Spec)
	if err != nil {
		return nil, err
	}
	if err := set.Spec.Validate(); err != nil {
		return nil, fault.New(fault.ErrDamaged, "the key set is refused: %w", err)
	}
	engine, err := admit(set.Spec)
	if err != nil {
		return nil, err
	}
	var all []he.Key
	for _, e := range set.Spec.Entries() {
		key := he.Key{Spec: e.Spec, Parts: make([]he.Seeded, e.Spec.Digits())}
		for i := range key.Parts {
			if key.Parts[i], err = r.Seeded(e.Ring.N(), e.Ring.KeyPrimes(e.Spec)); err != nil {
				return nil, err
			}
		}
		all = append(all, key)
	}
	if set.Digest, err = r.Close(); err != nil {
		return nil, err
	}
	if set.Match, err = evaluator(engine, set.Spec.Big, all[:len(set.Spec.Match)]); err != nil {
		return nil, err
	}
	set.Comp, err = evaluator(engine, set.Spec.Small(), all[len(set.Spec.Match):])
	return set, err
}

func evaluator(engine he.Engine, p he.Params, all []he.Key) (he.Evaluator, error) {
	ring, err := engine.NewRing(p)
	if err != nil {
		return nil, err
	}
	eval, err := ring.NewEvaluator(all)
	return eval, fault.As(fault.ErrDamaged, err)
}
