package tracecomp

import (
	"context"
	"slices"
	"sync"

	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
)

// pass is the work on some parts of the table, for some words and for their
// groups from to to. Its size bounds the memory.
type pass struct {
	*Server
	words, parts []int
	from, to     int
	sums         [][]he.Ciphertext  // by word, then group; the pass adds to them
	diagonals    [][][]he.Plaintext // by part, group and step

	mu       sync.Mutex
	releases []func()
}

// hold notes what to release when the pass ends.
func (p *pass) hold(release func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.releases = append(p.releases, release)
}

func (p *pass) release() {
	for _, release := range p.releases {
		release()
	}
}

// tile runs the passes for words with equally many groups, and returns their
// outputs, word by word.
func (s *Server) tile(d Masked, words []int, run func(*pass) error) ([]he.Ciphertext, error) {
	groups := s.Groups(words[0])
	outputs := make([]he.Ciphertext, len(words)*groups)
	for from := 0; from < groups; from += s.GroupsAtOnce() {
		to := min(groups, from+s.GroupsAtOnce())
		var sums [][]he.Ciphertext
		for all := range slices.Chunk(outputs, groups) {
			sums = append(sums, all[from:to])
		}
		for parts := range slices.Chunk(s.partsWith(d, words), s.Batch()) {
			p := &pass{Server: s, words: words, parts: parts, from: from, to: to, sums: sums}
			err := run(p)
			p.release()
			if err != nil {
				he.Free(outputs...)
				return nil, err
			}
			s.Done(s.PassSeconds(len(words), to-from) * float64(len(parts)))
		}
	}
	return outputs, nil
}

// partsWith returns the parts in which a word may not be 0, and the first in any
// case, so that every output exists.
func (s *Server) partsWith(d Masked, words []int) []int {
	first, end := s.span()
	parts := []int{first}
	for part := first + 1; part < end; part++ {
		from, to := s.rows(part)
		if slices.ContainsFunc(words, func(word int) bool { return !d.empty(word, from, to) }) {
			parts = append(parts, part)
		}
	}
	return parts
}

// rows returns the table's rows in a part.
func (s *Server) rows(part int) (from, to int) {
	return part * s.Small.N(), min(s.Rows, (part+1)*s.Small.N())
}

func (p *pass) loadDiagonals(ctx context.Context, labels []uint32) error {
	p.diagonals = make([][][]he.Plaintext, len(p.parts))
	return par.For(ctx, p.Threads, len(p.parts), func(i int) error {
		diagonals, release, err := p.Server.diagonals(p.parts[i], p.from, p.to, labels)
		if err != nil {
			return err
		}
		p.diagonals[i] = diagonals
		p.hold(release)
		return nil
	})
}

// vector adds the pass's diagonals times one vector, given by its parts, to sums.
func (p *pass) vector(ctx context.Context, sums, parts []he.Ciphertext, threads int) error {
	return p.unmasked(ctx, [][]he.Ciphertext{sums}, parts, threads, func(i int) he.Block {
		return he.Block{Diagonals: p.diagonals[i]}
	})
}

// unmasked adds a product without masks to sums. Its block i has the baby steps of
// cts[i], and takes its Skip and Diagonals from block(i).
func (p *pass) unmasked(ctx context.Context, sums [][]he.Ciphertext, cts []he.Ciphertext, threads int, block func(i int) he.Block) error {
	product := he.Product{Level: p.Level, Galois: p.Galois(), Sums: sums, Blocks: make([]he.Block, len(cts))}
	rotated := make([][]he.Ciphertext, len(cts))
	defer func() { he.Free(slices.Concat(rotated...)...) }()
	err := par.For(ctx, threads, len(cts), func(i int) (err error) {
		rotated[i], err = p.CompKeys.Rotate(p.Level, cts[i], product.Galois[1:])
		b := block(i)
		b.Steps, b.Masks = slices.Concat(cts[i:i+1], rotated[i]), make([]he.Plaintext, len(sums))
		product.Blocks[i] = b
		return err
	})
	if err != nil {
		return err
	}
	return p.CompKeys.MaskedProduct(ctx, product, threads)
}
