package comp

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/gopdq/gopdq/internal/he"
)

// totalWord adds one masked word of the pass's parts to its sum.
func (p *pass) totalWord(w int) error {
	index, masks := make([]he.Ciphertext, len(p.parts)), make([]he.Plaintext, len(p.parts))
	for i, part := range p.parts {
		mask, release, err := p.mask(p.d.words, p.words[w], part)
		if err != nil {
			return err
		}
		defer release()
		index[i], masks[i] = p.d.index[part], mask
	}
	return p.accumulate(&p.sums[w][0], index, masks)
}

// accumulate adds Σ cts[i]·masks[i] to *sum. Both *sum and masks may be nil.
func (s *Server) accumulate(sum *he.Ciphertext, cts []he.Ciphertext, masks []he.Plaintext) error {
	old := *sum
	if old != nil {
		cts = append(cts[:len(cts):len(cts)], old)
	}
	padded := make([]he.Plaintext, len(cts))
	copy(padded, masks)
	next, err := s.Keys.Comp.DotPlain(s.Level, cts, padded)
	if err == nil {
		*sum = next
		free([]he.Ciphertext{old})
	}
	return err
}

// checks are fixed random combinations of all totals. Totals have no spare
// power sums, so these are what shows an answer to be damaged.
type checks [Spare]he.Ciphertext

// weight returns the share of a word in a check, from 1 to t-1.
func weight(check, word int, t uint64) uint64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "gopdq check %d %d", check, word))
	return 1 + binary.LittleEndian.Uint64(sum[:])%(t-1)
}

func (c *checks) add(s *Server, words []int, outputs []he.Ciphertext) error {
	for check, old := range c {
		var terms []he.Term
		if old != nil {
			terms = append(terms, he.Term{Ct: old, Factor: 1})
		}
		for i, word := range words {
			factor := int64(weight(check, word, s.Small.T))
			if factor > int64(s.Small.T/2) {
				factor -= int64(s.Small.T)
			}
			terms = append(terms, he.Term{Ct: outputs[i], Factor: factor})
		}
		next, err := s.Keys.Comp.Linear(s.Level, terms, 0)
		if err != nil {
			return err
		}
		c[check] = next
		free([]he.Ciphertext{old})
	}
	return nil
}
