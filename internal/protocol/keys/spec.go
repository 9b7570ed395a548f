// Package keys describes the rings of a query, and the evaluation keys that the
// client makes for them and the server holds.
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

// Rings are the three rings of a query: of Match, of Comp and of the answer.
// Each lies on the bottom primes of the one before, so that the key that
// switches to it is within its own security bound. For a lookup they are all one.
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
func (r Rings) Final() he.Params { return r.Big.Sub(he.AnswerLogN(), 0) }

// Validate reports whether the rings exist and meet 128-bit security.
func (r Rings) Validate() error {
	if err := r.Big.Validate(); err != nil {
		return err
	}
	spare := len(r.Big.Q) - 1 - min(1, r.Big.LogN-r.CompLogN)
	if r.CompLogN < he.AnswerLogN() || r.CompLogN > r.Big.LogN || r.CompLevel < 0 || r.CompLevel > spare || r.Big.T>>30 != 0 {
		return errors.New("the ring of Comp does not fit the ring of Match")
	}
	for _, p := range []he.Params{r.Big, r.Small(), r.Final()} {
		if !p.Secure() {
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

// maxKeys is above what any plan needs: the most are 255 baby steps.
const maxKeys = 512

// Digest identifies the spec. Plans with equal specs can share their keys.
func (s *Spec) Digest() string { return schema.DigestOf(s) }

// Covers reports whether the set has the rings and every key of another.
func (s *Spec) Covers(needed *Spec) bool {
	covers := func(held, wanted []he.KeySpec) bool {
		return !slices.ContainsFunc(wanted, func(want he.KeySpec) bool {
			return !slices.ContainsFunc(held, func(key he.KeySpec) bool {
				key.Level = min(key.Level, want.Level) // a key serves the levels below its own
				return key == want
			})
		})
	}
	return s.Engine == needed.Engine && s.Big.Equal(needed.Big) && s.CompLogN == needed.CompLogN && s.CompLevel == needed.CompLevel &&
		covers(s.Match, needed.Match) && covers(s.Comp, needed.Comp)
}

// Entry is one key of a set.
type Entry struct {
	Ring he.Params
	Spec he.KeySpec
}

// Entries lists the keys in the order of a key set.
func (s *Spec) Entries() (all []Entry) {
	for _, spec := range s.Match {
		all = append(all, Entry{s.Big, spec})
	}
	for _, spec := range s.Comp {
		all = append(all, Entry{s.Small(), spec})
	}
	return all
}

// Validate reports whether the rings are secure, and the keys can exist in them.
func (s *Spec) Validate() error {
	if err := s.Rings.Validate(); err != nil {
		return err
	}
	if len(s.Match)+len(s.Comp) > maxKeys {
		return fmt.Errorf("it has more than %d keys", maxKeys)
	}
	for _, e := range s.Entries() {
		if err := e.Ring.CheckSpec(e.Spec); err != nil {
			return err
		}
	}
	return nil
}

// Size returns the bytes of the key set in transit.
func (s *Spec) Size() int64 {
	var body int64
	for _, e := range s.Entries() {
		body += int64(e.Spec.Digits()) * wire.SeededSize(e.Ring.N(), e.Ring.KeyPrimes(e.Spec))
	}
	return wire.Size(s, body)
}

// Cost returns the client's seconds to make the keys, and their bytes in a
// server's memory.
func (s *Spec) Cost() (seconds float64, bytes int64) {
	for _, e := range s.Entries() {
		m := cost.Model{Params: e.Ring}
		seconds, bytes = seconds+m.Key(e.Spec), bytes+m.KeyBytes(e.Spec)
	}
	return seconds, bytes
}

// Memory returns the bytes of the set in a server, with its rings' tables, and the
// most that it takes on its way in, when an engine may copy its rows.
func (s *Spec) Memory() (held, loading int64) {
	const tableRows = 5 // for each prime: its roots both ways, with their quotients, and scratch
	_, bytes := s.Cost()
	for _, ring := range []he.Params{s.Big, s.Small()} {
		held += tableRows * cost.Model{Params: ring}.Bytes(len(ring.Q)+len(ring.P))
	}
	return held + bytes, held + bytes + bytes/2
}

// Peak returns the most memory that a server needs for these keys and a query that
// takes that many bytes besides.
func (s *Spec) Peak(query int64) int64 {
	held, loading := s.Memory()
	return max(loading, held+query)
}
