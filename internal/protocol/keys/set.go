package keys

import (
	"io"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Set is a client's evaluation keys in a server.
type Set struct {
	Spec *Spec
	// Digest names this very set, and not just its Spec.
	Digest      string
	Match, Comp he.Evaluator
}

// Read reads a key set. admit sees its valid header before any key is read, and
// returns the engine to load it into, or why the set is refused.
func Read(in io.Reader, shrink Shrink, admit func(*Spec) (he.Engine, error)) (*Set, error) {
	set := &Set{Spec: &Spec{}}
	r, err := wire.NewReader(in, wire.Keys, set.Spec)
	if err != nil {
		return nil, err
	}
	if err := set.Spec.validate(shrink); err != nil {
		return nil, fault.New(fault.ErrDamaged, "the key set is refused: %w", err)
	}
	engine, err := admit(set.Spec)
	if err != nil {
		return nil, err
	}
	var all []he.Key
	for _, e := range set.Spec.entries() {
		key := he.Key{Spec: e.spec, Parts: make([]he.Seeded, e.spec.Digits())}
		for i := range key.Parts {
			if key.Parts[i], err = r.Seeded(e.params.N(), e.params.KeyPrimes(e.spec)); err != nil {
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

func evaluator(engine he.Engine, p he.Params, keys []he.Key) (he.Evaluator, error) {
	ring, err := engine.NewRing(p)
	if err != nil {
		return nil, err
	}
	eval, err := ring.NewEvaluator(keys)
	return eval, fault.As(fault.ErrDamaged, err)
}
