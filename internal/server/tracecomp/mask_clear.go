package tracecomp

import (
	"context"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/server/cache"
)

// Words is a table's side of Mask, in the clear.
type Words interface {
	// Empty reports whether a word is 0 in the rows from to to.
	Empty(word, from, to int) bool
	// Fill sets out[i] to a word of row from+i.
	Fill(out he.SlotVector, word, from int)
	// Name identifies a word in the cache, or is "" if it is not worth keeping.
	Name(word int) string
}

// clearMasked keeps v and the words apart, and multiplies them as it sums.
type clearMasked struct {
	index []he.Ciphertext // by part
	words Words
}

// MaskClear is the paper's Mask, for words in the clear. It takes over the index
// vector v and switches it down, which is cheaper than switching every word.
func (s *Server) MaskClear(ctx context.Context, v []he.Ciphertext, words Words) (Masked, error) {
	if !s.Switches() {
		return &clearMasked{v, words}, nil
	}
	index := make([]he.Ciphertext, s.Parts())
	err := par.For(ctx, s.Threads, len(v), func(block int) error {
		if v[block] == nil { // it is another shard's
			return nil
		}
		defer v[block].Free()
		parts, err := s.switchDown(v[block], block)
		copy(index[block*s.Ratio():], parts)
		s.Done(s.SwitchSeconds() * float64(len(parts)))
		return err
	})
	return &clearMasked{index, words}, err
}

func (d *clearMasked) Free() { he.Free(d.index...) }

func (d *clearMasked) empty(word, from, to int) bool { return d.words.Empty(word, from, to) }

// powerSums rotates the index vector once for all words, and leaves masking to
// the engine's matrix product.
func (d *clearMasked) powerSums(ctx context.Context, p *pass) error {
	product := he.Product{Level: p.Level, Galois: p.Galois(), Sums: p.sums, Blocks: make([]he.Block, len(p.parts))}
	for i := range product.Blocks {
		product.Blocks[i] = he.Block{Masks: make([]he.Plaintext, len(p.words)), Skip: make([]bool, len(p.words)), Diagonals: p.diagonals[i]}
	}
	// The long jobs come first: a part's rotations. Then each word of each part is one.
	err := par.For(ctx, p.Threads, len(p.parts)*(1+len(p.words)), func(job int) error {
		i, w := job%len(p.parts), job/len(p.parts)-1
		if w < 0 {
			return d.rotate(p, &product.Blocks[i], p.parts[i], product.Galois)
		}
		return d.addMask(p, &product.Blocks[i], p.parts[i], w)
	})
	if err != nil {
		return err
	}
	return p.CompKeys.MaskedProduct(ctx, product, p.Threads)
}

func (d *clearMasked) rotate(p *pass, block *he.Block, part int, galois []uint64) (err error) {
	block.Steps, err = p.CompKeys.Rotate(p.Level, d.index[part], galois)
	p.hold(func() { he.Free(block.Steps...) })
	return err
}

// addMask gives the block the mask of the pass's word w, if it needs one.
func (d *clearMasked) addMask(p *pass, block *he.Block, part, w int) (err error) {
	// Word 0 is 1 in every row. Past the table's end the diagonals are 0, but not those of a fold.
	from, to := p.rows(part)
	if p.words[w] == 0 && (p.Fold == nil || to-from == p.Small.N()) {
		return nil
	}
	block.Skip[w] = d.empty(p.words[w], from, to)
	if block.Skip[w] {
		return nil
	}
	mask, release, err := d.mask(p.Server, p.words[w], part)
	if err == nil {
		block.Masks[w] = mask
		p.hold(release)
	}
	return err
}

func (d *clearMasked) totals(ctx context.Context, p *pass) error {
	first, _ := p.span()
	return par.For(ctx, p.Threads, len(p.words), func(w int) error {
		var index []he.Ciphertext
		var masks []he.Plaintext
		for _, part := range p.parts {
			if from, to := p.rows(part); part > first && d.empty(p.words[w], from, to) { // the first makes the output
				continue
			}
			mask, release, err := d.mask(p.Server, p.words[w], part)
			if err != nil {
				return err
			}
			defer release()
			index, masks = append(index, d.index[part]), append(masks, mask)
		}
		if index == nil {
			return nil
		}
		return p.accumulate(&p.sums[w][0], index, masks)
	})
}

type maskKey struct {
	name string
	part int
}

// mask returns the plaintext of one word of one part.
func (d *clearMasked) mask(s *Server, word, part int) (he.Plaintext, func(), error) {
	view, name := s.Cache, d.words.Name(word)
	if name == "" {
		view = cache.View{}
	}
	encoder := s.encoder
	if s.Shuffled != nil {
		encoder = s.Shuffled[part]
	}
	return encoder.Cached(view, maskKey{name, part}, s.Level+s.Mask.Primes(), func(slots he.SlotVector) {
		from, to := s.rows(part)
		d.words.Fill(slots[:to-from], word, from)
		clear(slots[to-from:])
	})
}
