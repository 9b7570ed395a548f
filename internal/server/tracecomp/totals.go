package tracecomp

import (
	"cmp"
	"context"

	"github.com/gopdq/gopdq/internal/base/integer"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/packing"
)

// Totals returns the sum of every word of d in each class, and their checks. It
// stands in TraceComp's place for an aggregate, and needs no rotation.
func (s *Server) Totals(ctx context.Context, d Masked) ([]packing.Packet, error) {
	packer := packer{Server: s}
	defer packer.free()
	checks := make([]he.Ciphertext, packing.Spare)
	for _, words := range s.Tiles() {
		outputs, err := s.tile(d, words, func(p *pass) error { return d.totals(ctx, p) })
		if err == nil {
			err = s.addToChecks(checks, words, outputs)
		}
		if err = cmp.Or(err, packer.add(ctx, outputs)); err != nil {
			he.Free(checks...)
			return nil, err
		}
	}
	if err := packer.add(ctx, checks); err != nil {
		return nil, err
	}
	return packer.finish(ctx)
}

// accumulate adds Σ cts[i]·masks[i] to *sum. Both *sum and masks may be nil.
func (s *Server) accumulate(sum *he.Ciphertext, cts []he.Ciphertext, masks []he.Plaintext) error {
	old := *sum
	if old != nil {
		cts = append(cts[:len(cts):len(cts)], old)
	}
	padded := make([]he.Plaintext, len(cts))
	copy(padded, masks)
	next, err := s.CompKeys.DotPlain(s.Level, cts, padded)
	if err == nil {
		*sum = next
		he.Free(old)
	}
	return err
}

// addToChecks adds the words' outputs to each check, with their weights.
func (s *Server) addToChecks(checks []he.Ciphertext, words []int, outputs []he.Ciphertext) error {
	for check, old := range checks {
		var terms []he.Term
		if old != nil {
			terms = append(terms, he.Term{Ct: old, Factor: 1})
		}
		for i, word := range words {
			factor := integer.Centred(packing.Totals{}.Weight(check, word, s.Small.T), s.Small.T)
			terms = append(terms, he.Term{Ct: outputs[i], Factor: factor})
		}
		next, err := s.CompKeys.Linear(s.Level, terms, 0)
		if err != nil {
			return err
		}
		checks[check] = next
		he.Free(old)
	}
	return nil
}
