package tracecomp

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
)

// encryptedMasked multiplies one block of one word at a time, when it is needed.
type encryptedMasked struct {
	index []he.Ciphertext // by block
	load  func(word, block int) (he.Ciphertext, error)
}

// MaskEncrypted is the paper's Mask, for words that load returns as ciphertexts
// at the level Entry. It takes over the index vector v.
func MaskEncrypted(v []he.Ciphertext, load func(word, block int) (he.Ciphertext, error)) Masked {
	return &encryptedMasked{v, load}
}

func (d *encryptedMasked) Free() { he.Free(d.index...) }

func (*encryptedMasked) empty(_, _, _ int) bool { return false }

func (d *encryptedMasked) powerSums(ctx context.Context, p *pass) error {
	return d.eachWord(ctx, p, func(sums, parts []he.Ciphertext) error { return p.vector(ctx, sums, parts, 1) })
}

func (d *encryptedMasked) totals(ctx context.Context, p *pass) error {
	return d.eachWord(ctx, p, func(sums, parts []he.Ciphertext) error { return p.accumulate(&sums[0], parts, nil) })
}

// eachWord hands over each masked word of the pass, whose parts are one block.
func (d *encryptedMasked) eachWord(ctx context.Context, p *pass, add func(sums, parts []he.Ciphertext) error) error {
	return par.For(ctx, p.Threads, len(p.words), func(w int) error {
		parts, err := d.parts(p.Server, p.words[w], p.parts[0]/p.Ratio())
		if err != nil {
			return err
		}
		defer he.Free(parts...)
		return add(p.sums[w], parts)
	})
}

// parts masks one block of a word in the big ring, and switches it down.
func (d *encryptedMasked) parts(s *Server, word, block int) ([]he.Ciphertext, error) {
	stored, err := d.load(word, block)
	if err != nil {
		return nil, err
	}
	defer stored.Free()
	product, err := s.MatchKeys.Dot(s.Entry(), d.index[block:block+1], []he.Ciphertext{stored})
	if err != nil {
		return nil, err
	}
	if product, err = lower(s.MatchKeys, product, s.Entry()-1); err != nil {
		return nil, err
	}
	defer product.Free()
	return s.switchDown(product, block)
}
