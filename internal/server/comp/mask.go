package comp

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
	"github.com/gopdq/gopdq/internal/protocol/keys"
	"github.com/gopdq/gopdq/internal/server/cache"
)

// Server runs Mask and Comp for one query.
type Server struct {
	*Layout
	Keys *keys.Set
	// Cache holds what depends on the table and on Small and Level alone.
	Cache   cache.View
	Threads int
	// Done hears of finished work, in estimated seconds.
	Done func(seconds float64)

	small, final he.Ring
	encoder      *Encoder
	modT         *kernel.Modulus
	roots        cache.View
}

// Start prepares a server whose exported fields are set. Call stop at the end.
func (s *Server) Start(engine he.Engine) (stop func(), err error) {
	if s.small, err = engine.NewRing(s.Small); err != nil {
		return nil, err
	}
	if s.final, err = engine.NewRing(s.Final); err != nil {
		return nil, err
	}
	if s.encoder, err = NewEncoder(s.small); err != nil {
		return nil, err
	}
	roots := cache.New(int64(s.ratio()))
	s.roots = roots.View("")
	s.modT, err = kernel.NewModulus(s.Small.T, s.Small.LogN)
	return func() { roots.Resize(0) }, err
}

// Words is a table's side of Mask, in the clear.
type Words interface {
	// Empty reports whether a word is 0 in the rows from to to.
	Empty(word, from, to int) bool
	// Fill sets out[i] to a word of row from+i.
	Fill(out []uint64, word, from int)
	// Name identifies a word in the cache, or is "" if it is not worth keeping.
	Name(word int) string
}

// Masked is the paper's d = v ⊙ f(DB), for every word. It is never held whole:
// Comp asks for it piece by piece.
type Masked struct {
	// In the clear, the product with words is fused into Comp's matrix product.
	index []he.Ciphertext
	words Words
	// For ciphertexts, parts returns one block of one masked word.
	parts func(word, block int) ([]he.Ciphertext, error)
	held  []he.Ciphertext
}

// Free releases the ciphertexts that d holds.
func (d *Masked) Free() { free(d.held) }

// Mask pairs the index vector v, which it takes over, with words in the clear.
// It switches v down first, which is cheaper than switching every word.
func (s *Server) Mask(ctx context.Context, v []he.Ciphertext, words Words) (*Masked, error) {
	if !s.Switches() {
		return &Masked{index: v, words: words, held: v}, nil
	}
	index := make([]he.Ciphertext, s.parts())
	err := par.For(ctx, s.Threads, len(v), func(block int) error {
		defer v[block].Free()
		parts, err := s.switchDown(v[block], block)
		copy(index[block*s.ratio():], parts)
		s.Done(s.switchSeconds() * float64(len(parts)))
		return err
	})
	return &Masked{index: index, words: words, held: index}, err
}

// Unmasked passes ciphertexts of the small ring to Comp as they are, as one word.
func Unmasked(cts []he.Ciphertext) *Masked { return &Masked{index: cts} }

// MaskSealed pairs v, which it takes over, with encrypted words. It keeps the
// paper's order: Mask in the big ring, then the ring switch.
func (s *Server) MaskSealed(v []he.Ciphertext, load func(word, block int) (he.Ciphertext, error)) *Masked {
	return &Masked{held: v, parts: func(word, block int) ([]he.Ciphertext, error) {
		stored, err := load(word, block)
		if err != nil {
			return nil, err
		}
		defer stored.Free()
		product, err := s.Keys.Match.Dot(s.Entry(), v[block:block+1], []he.Ciphertext{stored})
		if err != nil {
			return nil, err
		}
		if product, err = lower(s.Keys.Match, product, s.Entry()-1); err != nil {
			return nil, err
		}
		defer product.Free()
		return s.switchDown(product, block)
	}}
}

// rows returns the table's rows in a part.
func (s *Server) rows(part int) (from, to int) {
	return part * s.Small.N(), min(s.Rows, (part+1)*s.Small.N())
}

type maskKey struct {
	name string
	part int
}

// mask returns the plaintext of one word of one part.
func (s *Server) mask(words Words, word, part int) (he.Plaintext, func(), error) {
	view, name := s.Cache, words.Name(word)
	if name == "" {
		view = cache.View{}
	}
	return s.encoder.Cached(view, maskKey{name, part}, s.Level, func(slots []uint64) {
		from, to := s.rows(part)
		words.Fill(slots[:to-from], word, from)
		clear(slots[to-from:])
	})
}
