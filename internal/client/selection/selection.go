// Package selection is the client's side of fetching pages privately: it makes the
// selectors that pick them, and reads them from the answer.
package selection

import (
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/slots"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/rounded"
)

// ErrCrowded reports wanted pages for which the selectors had no room.
var ErrCrowded = errors.New("the pages that it needs do not fit the lookup")

// pick is a bundle, and where a selector takes it from.
type pick struct{ bundle, selector, lane, place int }

// Selection is the secret part of one lookup.
type Selection struct {
	*pir.Placement
	picks   []pick // in the order of their bundles
	crowded bool
}

// New picks the bundles with these pages, which ascend. If they do not all fit, the
// query must be sent all the same, and Pages reports it.
func New(p *pir.Placement, pages []int) *Selection {
	s := &Selection{Placement: p}
	for _, page := range pages {
		if bundle := page / p.Bundle; len(s.picks) == 0 || s.picks[len(s.picks)-1].bundle != bundle {
			s.picks = append(s.picks, pick{bundle: bundle})
		}
	}
	c := cuckoo{Selection: s, holders: make([]*pick, p.Lanes*p.Selectors), visited: make([]int, p.Lanes)}
	for i := range s.picks {
		c.turn++
		if !c.place(&s.picks[i]) {
			s.picks, s.crowded = nil, true
			break
		}
	}
	return s
}

// cuckoo finds a place for every bundle whenever there is one: it is the search for
// augmenting paths in a bipartite graph.
type cuckoo struct {
	*Selection
	holders []*pick // by lane, then selector
	visited []int   // the turn in which each lane was last tried
	turn    int
}

func (c *cuckoo) place(p *pick) bool {
	for _, evicting := range []bool{false, true} {
		for nth := range c.Copies() {
			lane, place := c.Of(p.bundle, nth)
			if c.visited[lane] == c.turn {
				continue
			}
			if evicting {
				c.visited[lane] = c.turn
			}
			for selector, holder := range c.holders[lane*c.Selectors:][:c.Selectors] {
				if holder == nil || evicting && c.place(holder) {
					*p = pick{p.bundle, selector, lane, place}
					c.holders[lane*c.Selectors+selector] = p
					return true
				}
			}
		}
	}
	return false
}

// Messages returns the plaintexts of the selectors' ciphertexts.
func (s *Selection) Messages() ([]he.Coeffs, error) {
	ring := pir.Ring()
	encoder, err := slots.NewEncoder(ring.LogN, ring.T)
	if err != nil {
		return nil, err
	}
	vectors := make([]he.SlotVector, s.Selectors*s.Queries())
	for i := range vectors {
		vectors[i] = make(he.SlotVector, ring.N())
	}
	for _, p := range s.picks {
		query, place := s.split(p.place)
		for at := place; at < s.LaneSlots(); at += s.Babies(query) * s.Giant {
			vectors[p.selector*s.Queries()+query][at*s.Lanes+p.lane] = 1
		}
	}
	messages := make([]he.Coeffs, len(vectors))
	for i, vector := range vectors {
		messages[i] = make(he.Coeffs, ring.N())
		encoder.EncodePrivate(messages[i], vector)
	}
	return messages, nil
}

// split returns the query ciphertext that covers a place of a lane, and the place
// within it.
func (s *Selection) split(place int) (query, within int) {
	return place / (s.Baby * s.Giant), place % (s.Baby * s.Giant)
}

// Pages decrypts an answer, and returns the source of the pages that were picked.
// Only their seals show whether they are right.
func (s *Selection) Pages(secret he.Secret, answer []rounded.Ciphertext) (func(page int) []byte, error) {
	if s.crowded {
		return nil, ErrCrowded
	}
	vectors, err := decrypt(secret, answer)
	if err != nil {
		return nil, err
	}
	return func(page int) []byte {
		i, _ := slices.BinarySearchFunc(s.picks, page/s.Bundle, func(p pick, bundle int) int { return p.bundle - bundle })
		p, words := s.picks[i], make([]uint16, s.PageBytes*8/pir.WordBits)
		query, place := s.split(p.place)
		babies, first := s.Babies(query), page%s.Bundle*len(words)
		for w := range words {
			output := (first + w) / s.OutputWords()
			_, at := s.Spot(babies, place, (first+w)%s.OutputWords())
			at = (at - output%s.Giant) & (s.LaneSlots() - 1) // the giant step moved it
			words[w] = uint16(vectors[p.selector*s.Answers()+output/s.Giant][at*s.Lanes+p.lane])
		}
		return pir.AppendWords(nil, words)
	}, nil
}

func decrypt(secret he.Secret, answer []rounded.Ciphertext) ([]he.SlotVector, error) {
	ring := pir.Ring()
	encoder, err := slots.NewEncoder(ring.LogN, ring.T)
	if err != nil {
		return nil, err
	}
	t, coeffs, vectors := int64(ring.T), make(he.Coeffs, ring.N()), make([]he.SlotVector, len(answer))
	for i, ct := range answer {
		noisy, err := pir.Form().Noise(secret, ct)
		if err != nil {
			return nil, err
		}
		for at, x := range noisy {
			coeffs[at] = uint64((x%t + t) % t)
		}
		vectors[i] = make(he.SlotVector, ring.N())
		encoder.Decode(vectors[i], coeffs)
	}
	return vectors, nil
}
