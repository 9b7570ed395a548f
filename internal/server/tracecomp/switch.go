package tracecomp

import (
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/server/cache"
)

// switchDown moves a block into the small ring with all its slots, as parts of
// consecutive rows, and leaves out the parts past the table's end.
//
// A ring switch yields the m_j of m(X) = Σ X^j·m_j(X^k). The slot of m at the
// root ζ is Σ ζ^j·m_j(ζ^k), so one product with plaintexts puts it back.
func (s *Server) switchDown(ct he.Ciphertext, block int) ([]he.Ciphertext, error) {
	level := s.Level + 1
	pieces, err := s.MatchKeys.SwitchRing(ct, s.small, s.Ratio())
	if err != nil {
		return nil, err
	}
	defer he.Free(pieces...)
	parts := make([]he.Ciphertext, min(s.Ratio(), s.Parts()-block*s.Ratio()))
	for r := range parts {
		powers, release, err := s.rootPowers(r)
		if err != nil {
			return nil, err
		}
		sum, err := s.CompKeys.DotPlain(level, pieces, powers)
		release()
		if err != nil {
			return nil, err
		}
		if parts[r], err = lower(s.CompKeys, sum, s.Level); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

type rootsKey struct{ part int }

// rootPowers returns ζ^j for each j, with the roots ζ of one part's slots.
func (s *Server) rootPowers(part int) ([]he.Plaintext, func(), error) {
	return cache.Get(s.roots, rootsKey{part}, 1, func() ([]he.Plaintext, error) {
		big, err := slots.NewEncoder(s.Big.LogN, s.Big.T)
		if err != nil {
			return nil, err
		}
		n := s.Small.N()
		roots, power := make([]uint64, n), make([]uint64, n)
		for i := range roots {
			roots[i], power[i] = big.Root(part*n+i), 1
		}
		powers := make([]he.Plaintext, s.Ratio())
		for j := 1; j < len(powers); j++ {
			s.modT.Mul(power, power, roots)
			if powers[j], err = s.encoder.Encode(s.Level+1, func(out he.SlotVector) { copy(out, power) }); err != nil {
				return nil, err
			}
		}
		return powers, nil
	})
}

// lower rescales ct down to a level, and frees it.
func lower(eval he.Evaluator, ct he.Ciphertext, level int) (he.Ciphertext, error) {
	for ct.Level() > level {
		next, err := eval.Rescale(ct)
		ct.Free()
		if err != nil {
			return nil, err
		}
		ct = next
	}
	return ct, nil
}
