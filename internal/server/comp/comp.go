package comp

import (
	"context"
	"slices"
	"sync"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
)

// Comp returns the power sums of every word of d, or its totals. labels, if not
// nil, gives each row its place in the Vandermonde matrix; floodBits is that of
// Layout.Noise.
func (s *Server) Comp(ctx context.Context, d *Masked, labels []uint32, floodBits int) ([]Packet, error) {
	packer := packer{Server: s, floodBits: floodBits}
	defer func() { free(packer.waiting) }()
	var checks checks
	defer func() { free(checks[:]) }()
	for _, words := range s.tiles() {
		outputs, err := s.tile(ctx, d, words, labels)
		if err == nil && s.Totals {
			err = checks.add(s, words, outputs)
		}
		if err != nil {
			free(outputs)
			return nil, err
		}
		if err := packer.add(ctx, outputs); err != nil {
			return nil, err
		}
	}
	if s.Totals {
		outputs := slices.Clone(checks[:])
		clear(checks[:])
		if err := packer.add(ctx, outputs); err != nil {
			return nil, err
		}
	}
	return packer.finish(ctx)
}

// pass is the work on some parts of the table, for some words and groups.
type pass struct {
	*Server
	d         *Masked
	words     []int
	parts     []int
	sums      [][]he.Ciphertext // by word, then group
	diagonals [][][]he.Plaintext

	mu       sync.Mutex
	releases []func()
}

// hold notes what to release when the pass ends.
func (p *pass) hold(release func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.releases = append(p.releases, release)
}

// tile returns the outputs of words with equally many groups, word by word.
func (s *Server) tile(ctx context.Context, d *Masked, words []int, labels []uint32) ([]he.Ciphertext, error) {
	groups := s.groups(words[0])
	outputs := make([]he.Ciphertext, len(words)*groups)
	for from := 0; from < groups; from += s.groupsAtOnce() {
		to := min(groups, from+s.groupsAtOnce())
		var sums [][]he.Ciphertext
		for all := range slices.Chunk(outputs, groups) {
			sums = append(sums, all[from:to])
		}
		for parts := range slices.Chunk(s.partsWith(d, words), s.batch()) {
			p := &pass{Server: s, d: d, words: words, parts: parts, sums: sums}
			err := p.run(ctx, from, to, labels)
			for _, release := range p.releases {
				release()
			}
			if err != nil {
				return outputs, err
			}
			s.Done(s.passSeconds(len(words), to-from) * float64(len(parts)))
		}
	}
	return outputs, nil
}

// partsWith returns the first part, and the others where a word may not be 0.
func (s *Server) partsWith(d *Masked, words []int) []int {
	parts := []int{0}
	for part := 1; part < s.parts(); part++ {
		from, to := s.rows(part)
		if d.words == nil || slices.ContainsFunc(words, func(word int) bool { return !d.words.Empty(word, from, to) }) {
			parts = append(parts, part)
		}
	}
	return parts
}

func (p *pass) run(ctx context.Context, from, to int, labels []uint32) error {
	if !p.Totals {
		p.diagonals = make([][][]he.Plaintext, len(p.parts))
		err := par.For(ctx, p.Threads, len(p.parts), func(i int) error {
			diagonals, release, err := p.Server.diagonals(p.parts[i], from, to, labels)
			if p.diagonals[i] = diagonals; err == nil {
				p.hold(release)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	switch {
	case p.Sealed:
		return par.For(ctx, p.Threads, len(p.words), func(w int) error { return p.sealedWord(ctx, w) })
	case p.Totals:
		return par.For(ctx, p.Threads, len(p.words), p.totalWord)
	case p.d.words == nil:
		return p.vector(ctx, p.sums[0], p.d.index[p.parts[0]:][:len(p.parts)], p.Threads)
	}
	return p.clearWords(ctx)
}

// clearWords rotates the index vector once for all words, and leaves masking to
// the engine's matrix product.
func (p *pass) clearWords(ctx context.Context) error {
	product := he.Product{Level: p.Level, Galois: p.galois(), Sums: p.sums, Blocks: make([]he.Block, len(p.parts))}
	for i := range product.Blocks {
		product.Blocks[i] = he.Block{Masks: make([]he.Plaintext, len(p.words)), Skip: make([]bool, len(p.words)), Diagonals: p.diagonals[i]}
	}
	err := par.For(ctx, p.Threads, len(p.parts)*(1+len(p.words)), func(job int) (err error) {
		i, w := job%len(p.parts), job/len(p.parts)-1
		block := &product.Blocks[i]
		var release func()
		if w < 0 {
			block.Steps, err = p.Keys.Comp.Rotate(p.Level, p.d.index[p.parts[i]], product.Galois)
			release = func() { free(block.Steps) }
		} else {
			if p.words[w] == 0 { // the diagonals are 0 past the end already
				return nil
			}
			from, to := p.rows(p.parts[i])
			if block.Skip[w] = p.d.words.Empty(p.words[w], from, to); block.Skip[w] {
				return nil
			}
			block.Masks[w], release, err = p.mask(p.d.words, p.words[w], p.parts[i])
		}
		if err == nil {
			p.hold(release)
		}
		return err
	})
	if err != nil {
		return err
	}
	return p.Keys.Comp.MaskedProduct(ctx, product, p.Threads)
}

// sealedWord compresses one masked word by itself.
func (p *pass) sealedWord(ctx context.Context, w int) error {
	parts, err := p.d.parts(p.words[w], p.parts[0]/p.ratio())
	if err != nil {
		return err
	}
	defer free(parts)
	if p.Totals {
		return p.accumulate(&p.sums[w][0], parts, nil)
	}
	return p.vector(ctx, p.sums[w], parts, 1)
}

// vector adds the pass's diagonals times one vector, given by its parts, to sums.
func (p *pass) vector(ctx context.Context, sums, parts []he.Ciphertext, threads int) error {
	product := he.Product{Level: p.Level, Galois: p.galois(), Sums: [][]he.Ciphertext{sums}, Blocks: make([]he.Block, len(parts))}
	rotated := make([][]he.Ciphertext, len(parts))
	defer func() { free(slices.Concat(rotated...)) }()
	err := par.For(ctx, threads, len(parts), func(i int) (err error) {
		rotated[i], err = p.Keys.Comp.Rotate(p.Level, parts[i], product.Galois[1:])
		product.Blocks[i] = he.Block{Steps: slices.Concat(parts[i:i+1], rotated[i]), Masks: []he.Plaintext{nil}, Diagonals: p.diagonals[i]}
		return err
	})
	if err != nil {
		return err
	}
	return p.Keys.Comp.MaskedProduct(ctx, product, threads)
}
