package lattigo

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
	"github.com/gopdq/gopdq/internal/he/rns"
)

// keyName tells what a key does, whatever its level.
type keyName struct {
	kind   he.KeyKind
	galois uint64
	logN   int
}

func (k keyName) String() string {
	switch k.kind {
	case he.Galois:
		return fmt.Sprintf("the automorphism %d", k.galois)
	case he.Switch:
		return fmt.Sprintf("the switch to degree 2^%d", k.logN)
	case he.Public:
		return "flooding"
	default:
		return "relinearisation"
	}
}

// expandedKey is a key with its seeds expanded. It serves its level and those below.
type expandedKey struct {
	level int
	*rns.Key
}

func (r *bgvRing) NewEvaluator(keys []he.Key) (he.Evaluator, error) {
	e := &bgvEvaluator{r, map[keyName][]expandedKey{}}
	for _, key := range keys {
		if err := r.params.CheckKey(key); err != nil {
			return nil, err
		}
		spec := key.Spec
		name, expanded := keyName{kind: spec.Kind}, &rns.Key{Special: spec.Special}
		switch spec.Kind {
		case he.Galois:
			name.galois, expanded.Then = spec.Galois, kernel.NewPermutation(spec.Galois, r.params.LogN)
		case he.Switch:
			name.logN = spec.LogN
		}
		for _, part := range key.Parts {
			uniform := r.uniform(&part.Seed, r.params.KeyPrimes(spec))
			expanded.Parts = append(expanded.Parts, rns.Ciphertext{rns.AsPoly(part.Rows), uniform})
		}
		e.keys[name] = append(e.keys[name], expandedKey{spec.Level, expanded})
	}
	for _, versions := range e.keys {
		slices.SortStableFunc(versions, func(a, b expandedKey) int { return a.level - b.level })
	}
	return e, nil
}

// key returns the lowest key of that name that reaches the level.
func (e *bgvEvaluator) key(name keyName, level int) (*rns.Key, error) {
	for _, key := range e.keys[name] {
		if key.level >= level {
			return key.Key, nil
		}
	}
	return nil, fmt.Errorf("%w for %v at level %d", he.ErrMissingKey, name, level)
}

func (r *bgvRing) checkGalois(elements []uint64) error {
	for _, a := range elements {
		if a%2 == 0 || a >= 2<<r.params.LogN {
			return fmt.Errorf("the Galois element %d is not odd and below %d", a, 2<<r.params.LogN)
		}
	}
	return nil
}

func (e *bgvEvaluator) Rotate(level int, ct he.Ciphertext, galois []uint64) ([]he.Ciphertext, error) {
	c, err := e.polys(ct, level)
	if err := errors.Join(e.checkLevel(level), err, e.checkGalois(galois)); err != nil {
		return nil, err
	}
	// Keys with different numbers of special primes need different digits.
	keys, places := map[int][]*rns.Key{}, map[int][]int{}
	for i, a := range galois {
		if a == 1 {
			continue
		}
		key, err := e.key(keyName{kind: he.Galois, galois: a}, level)
		if err != nil {
			return nil, err
		}
		keys[key.Special], places[key.Special] = append(keys[key.Special], key), append(places[key.Special], i)
	}
	c = c.Cut(level + 1)
	outs := make([]he.Ciphertext, len(galois))
	for special, group := range keys {
		for j, rotated := range e.public().Switch(c[1], rns.Ciphertext{c[0]}, group...) {
			outs[places[special][j]] = e.wrap(rotated)
		}
	}
	for i, a := range galois {
		if a == 1 {
			outs[i] = e.wrap(rns.Ciphertext{e.public().Clone(c[0]), e.public().Clone(c[1])})
		}
	}
	return outs, nil
}

func (e *bgvEvaluator) SwitchRing(ct he.Ciphertext, small he.Ring, parts int) ([]he.Ciphertext, error) {
	c, err := e.polys(ct, 0)
	if err != nil {
		return nil, err
	}
	to, _ := small.(*bgvRing)
	rows := c.Rows()
	if to == nil || to.params.LogN >= e.params.LogN || to.params.T != e.params.T ||
		len(to.params.Q) < rows || !slices.Equal(to.params.Q[:rows], e.params.Q[:rows]) {
		return nil, fmt.Errorf("the ring to switch to is not a smaller one with the same primes up to level %d", rows-1)
	}
	if ratio := e.params.N() / to.params.N(); parts < 1 || parts > ratio {
		return nil, fmt.Errorf("this ring switch has 1 to %d parts, not %d", ratio, parts)
	}
	key, err := e.key(keyName{kind: he.Switch, logN: to.params.LogN}, rows-1)
	if err != nil {
		return nil, err
	}
	switched := e.public().Switch(c[1], rns.Ciphertext{c[0]}, key)[0]
	defer switched.Free()
	outs := make([]he.Ciphertext, parts)
	for j, part := range e.public().Split(switched, to.public(), parts) {
		outs[j] = to.wrap(part)
	}
	return outs, nil
}
