package tracecomp

import (
	"context"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/kernel"
	"github.com/gopdq/gopdq/internal/protocol/packing"
)

// FoldComp is TraceComp for a folded layout: it adds the blocks of each word up to the
// levels of package fold, and returns the power sums of those.
func (s *Server) FoldComp(ctx context.Context, d Masked) ([]packing.Packet, error) {
	masked, ok := d.(*clearMasked)
	if !ok {
		return nil, errors.New("internal error: only words in the clear are folded")
	}
	// A level is a table of one block, whose rows are its slots.
	passes := map[int]*pass{}
	defer func() {
		for _, p := range passes {
			p.release()
		}
	}()
	for steps, groups := range s.Diagonals() {
		one, layout := *s, *s.Layout
		one.Layout, layout.Rows, layout.Baby = &layout, s.Small.N(), steps
		passes[steps] = &pass{Server: &one, parts: []int{0}, to: groups}
		if err := passes[steps].loadDiagonals(ctx, nil); err != nil {
			return nil, err
		}
	}
	packer := packer{Server: s}
	defer packer.free()
	for _, words := range s.FoldTiles() {
		outputs, err := s.foldWords(ctx, masked, words, passes)
		if err != nil {
			he.Free(outputs...)
			return nil, err
		}
		if err := packer.add(ctx, outputs); err != nil {
			return nil, err
		}
		s.Done(s.FoldSeconds(words[0]) * float64(len(words)))
	}
	return packer.finish(ctx)
}

// grid returns a row of ciphertexts for each word, and all of them in one slice.
func grid(words, each int) (rows [][]he.Ciphertext, all []he.Ciphertext) {
	all = make([]he.Ciphertext, words*each)
	return slices.Collect(slices.Chunk(all, each)), all
}

// foldWords returns the outputs of words with equal series: word by word, then level by level.
func (s *Server) foldWords(ctx context.Context, d *clearMasked, words []int, passes map[int]*pass) ([]he.Ciphertext, error) {
	series := s.Series(words[0])
	levels, held := grid(len(words), len(series))
	defer func() { he.Free(held...) }()
	for blocks := range slices.Chunk(s.partsWith(d, words), packing.FoldBatch) {
		p := &pass{Server: s, words: words, parts: blocks, sums: levels}
		err := d.addToLevels(ctx, p)
		p.release()
		if err != nil {
			return nil, err
		}
	}
	err := par.For(ctx, s.Threads, len(held), func(i int) (err error) {
		held[i], err = lower(s.CompKeys, held[i], s.Level)
		return err
	})
	byWord, outputs := grid(len(words), s.Groups(words[0]))
	for a := 0; a < len(series) && err == nil; a++ {
		vectors, sums := make([]he.Ciphertext, len(words)), make([][]he.Ciphertext, len(words))
		for w, rest := range byWord {
			vectors[w], sums[w], byWord[w] = levels[w][a], rest[:series[a].Groups()], rest[series[a].Groups():]
		}
		err = passes[series[a].Steps].vectors(ctx, sums, vectors)
	}
	return outputs, err
}

// addToLevels masks the pass's blocks, and adds block j, from 1, j^a times to level a of
// each word. That is a masked product whose only step is the identity, and whose
// diagonals are those constants.
func (d *clearMasked) addToLevels(ctx context.Context, p *pass) error {
	product := he.Product{Level: p.Entry(), Galois: []uint64{1}, Sums: p.sums, Blocks: make([]he.Block, len(p.parts))}
	err := par.For(ctx, p.Threads, len(p.parts), func(i int) error {
		block := &product.Blocks[i]
		*block = he.Block{Steps: d.index[p.parts[i]:][:1], Masks: make([]he.Plaintext, len(p.words)), Skip: make([]bool, len(p.words))}
		constant := make(he.Coeffs, p.Small.N())
		constant[0] = 1
		for range p.sums[0] {
			power, err := p.small.Encode(constant, p.Entry())
			if err != nil {
				return err
			}
			p.hold(power.Free)
			block.Diagonals = append(block.Diagonals, []he.Plaintext{power})
			constant[0] = kernel.MulMod(constant[0], uint64(p.parts[i]+1), p.Small.T)
		}
		for w := range p.words {
			if err := d.addMask(p, block, p.parts[i], w); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return p.CompKeys.MaskedProduct(ctx, product, p.Threads)
}

// vectors sets sums[w] to vectors[w] times as many groups of the pass's diagonals. Each
// vector is a block that adds to its own row alone, so an engine may read the diagonals once.
func (p *pass) vectors(ctx context.Context, sums [][]he.Ciphertext, vectors []he.Ciphertext) error {
	return p.unmasked(ctx, sums, vectors, p.Threads, func(w int) he.Block {
		skip := slices.Repeat([]bool{true}, len(vectors))
		skip[w] = false
		return he.Block{Skip: skip, Diagonals: p.diagonals[0][:len(sums[w])]}
	})
}
