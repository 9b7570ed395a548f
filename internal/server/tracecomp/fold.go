package tracecomp

import (
	"context"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/protocol/field"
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
	for _, word := range s.Order() {
		outputs, err := s.foldWord(ctx, masked, word, passes)
		if err != nil {
			he.Free(outputs...)
			return nil, err
		}
		if err := packer.add(ctx, outputs); err != nil {
			return nil, err
		}
		s.Done(s.FoldSeconds(word))
	}
	return packer.finish(ctx)
}

// foldWord returns a word's outputs, level by level.
func (s *Server) foldWord(ctx context.Context, d *clearMasked, word int, passes map[int]*pass) ([]he.Ciphertext, error) {
	series := s.Series(word)
	levels, outputs := make([]he.Ciphertext, len(series)), make([][]he.Ciphertext, len(series))
	defer func() { he.Free(levels...) }()
	for blocks := range slices.Chunk(s.partsWith(d, []int{word}), packing.FoldBatch) {
		if err := s.addToLevels(ctx, levels, d, word, blocks); err != nil {
			return nil, err
		}
	}
	err := par.For(ctx, s.Threads, len(series), func(a int) (err error) {
		if levels[a], err = lower(s.CompKeys, levels[a], s.Level); err != nil {
			return err
		}
		all := passes[series[a].Steps]
		outputs[a] = make([]he.Ciphertext, series[a].Groups())
		p := pass{Server: all.Server, diagonals: [][][]he.Plaintext{all.diagonals[0][:len(outputs[a])]}}
		return p.vector(ctx, outputs[a], levels[a:a+1], s.Threads)
	})
	return slices.Concat(outputs...), err
}

// addToLevels masks some blocks of a word, and adds block j, from 1, j^a times to level a.
func (s *Server) addToLevels(ctx context.Context, levels []he.Ciphertext, d *clearMasked, word int, blocks []int) error {
	masked := make([]he.Ciphertext, len(blocks))
	defer func() { he.Free(masked...) }()
	err := par.For(ctx, s.Threads, len(blocks), func(i int) error {
		mask, release, err := d.mask(s, word, blocks[i])
		if err != nil {
			return err
		}
		defer release()
		masked[i], err = s.CompKeys.DotPlain(s.Entry(), d.index[blocks[i]:][:1], []he.Plaintext{mask})
		return err
	})
	if err != nil {
		return err
	}
	f, err := field.New(s.Small.T)
	if err != nil {
		return err
	}
	return par.For(ctx, s.Threads, len(levels), func(a int) error {
		var terms []he.Term
		if levels[a] != nil {
			terms = append(terms, he.Term{Ct: levels[a], Factor: 1})
		}
		for i, block := range blocks {
			terms = append(terms, he.Term{Ct: masked[i], Factor: centred(f.Pow(uint64(block+1), uint64(a)), s.Small.T)})
		}
		sum, err := s.CompKeys.Linear(s.Entry(), terms, 0)
		if err == nil {
			he.Free(levels[a])
			levels[a] = sum
		}
		return err
	})
}
