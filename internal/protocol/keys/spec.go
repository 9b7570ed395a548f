// Package keys makes a client's keys, and carries the public ones to a server.
package keys

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/cost"
	"github.com/gopdq/gopdq/internal/protocol/wire"
)

// Shrink divides every ring's degree by 2^Shrink and keeps its primes. Anything
// but 0 is insecure. Only tests set it: no flag, option or message can.
type Shrink int

// FinalLogN returns the degree of the ring of answers.
func (s Shrink) FinalLogN() int { return 12 - int(s) }

// MaxLogQP is he.MaxLogQP for a ring that may be shrunk.
func (s Shrink) MaxLogQP(logN int) int { return he.MaxLogQP(logN + int(s)) }

// Rings are the three rings of a query: of Match, of Comp and of the answer.
// Each lies on the bottom primes of the one before, so that the key that
// switches to it is within its own security bound.
type Rings struct {
	Big       he.Params `json:"ring"`
	CompLogN  int       `json:"comp_log_n"`
	CompLevel int       `json:"comp_level"`
}

// Small returns the ring of Comp. If smaller, it has a prime more than Comp needs,
// for the ring switch.
func (r Rings) Small() he.Params {
	if r.CompLogN == r.Big.LogN {
		return r.Big
	}
	return r.Big.Sub(r.CompLogN, r.CompLevel+1)
}

// Final returns the ring of the answer.
func (r Rings) Final(s Shrink) he.Params { return r.Big.Sub(s.FinalLogN(), 0) }

// Validate reports whether the rings exist and meet 128-bit security.
func (r Rings) Validate(s Shrink) error {
	if err := r.Big.Validate(); err != nil {
		return err
	}
	spare := len(r.Big.Q) - 1 - min(1, r.Big.LogN-r.CompLogN)
	if r.CompLogN <= s.FinalLogN() || r.CompLogN > r.Big.LogN || r.CompLevel < 0 || r.CompLevel > spare || r.Big.T>>30 != 0 {
		return errors.New("the ring of Comp does not fit the ring of Match")
	}
	for _, p := range []he.Params{r.Big, r.Small(), r.Final(s)} {
		if p.LogQP() > s.MaxLogQP(p.LogN) {
			return fmt.Errorf("a ring of degree 2^%d with log QP = %d is not secure", p.LogN, p.LogQP())
		}
	}
	return nil
}

// Spec lists the evaluation keys of a plan. It is the header of a key set.
type Spec struct {
	Engine string `json:"engine"`
	Rings
	// Match and Comp are the keys in the big ring and in the small one.
	Match []he.KeySpec `json:"match"`
	Comp  []he.KeySpec `json:"comp"`
}

const maxKeys = 512

// Digest identifies the spec. Plans with equal specs can share their keys.
func (s *Spec) Digest() string { return schema.DigestOf(s) }

type entry struct {
	params he.Params
	spec   he.KeySpec
}

// entries lists the keys in the order of a key set.
func (s *Spec) entries() (all []entry) {
	for i, spec := range slices.Concat(s.Match, s.Comp) {
		if all = append(all, entry{s.Big, spec}); i >= len(s.Match) {
			all[i].params = s.Small()
		}
	}
	return all
}

func (s *Spec) validate(shrink Shrink) error {
	if err := s.Validate(shrink); err != nil {
		return err
	}
	if len(s.Match)+len(s.Comp) > maxKeys {
		return fmt.Errorf("it has more than %d keys", maxKeys)
	}
	for _, e := range s.entries() {
		if err := e.params.CheckSpec(e.spec); err != nil {
			return err
		}
	}
	return nil
}

// Size returns the bytes of the key set in transit.
func (s *Spec) Size() int64 {
	var body int64
	for _, e := range s.entries() {
		body += int64(e.spec.Digits()) * wire.SeededSize(e.params.N(), e.params.KeyPrimes(e.spec))
	}
	return wire.Size(s, body)
}

// Cost returns the client's seconds to make the keys, and their bytes in a
// server's memory.
func (s *Spec) Cost() (seconds float64, bytes int64) {
	for _, e := range s.entries() {
		m := cost.Model{Params: e.params}
		seconds, bytes = seconds+m.Key(e.spec), bytes+m.KeyBytes(e.spec)
	}
	return seconds, bytes
}
