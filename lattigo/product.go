package lattigo

import (
	"context"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
	"github.com/gopdq/gopdq/internal/he/rns"
)

var errProductShape = errors.New("the steps, masks, diagonals and sums of a masked product differ in number")

// MaskedProduct leaves the sums that were not nil meaningless if ctx ends meanwhile.
func (e *bgvEvaluator) MaskedProduct(ctx context.Context, p he.Product, threads int) error {
	if err := errors.Join(ctx.Err(), e.checkLevel(p.Level), e.checkGalois(p.Galois)); err != nil {
		return err
	}
	if err := e.checkSums(p); err != nil {
		return err
	}
	blocks, err := unwrapAll(p.Blocks, p.Level, func(b he.Block, _ int) (rns.Block, error) { return e.block(p, b) })
	if err != nil {
		return err
	}
	product := rns.Product{Primes: p.Level + 1, Galois: p.Galois, Blocks: blocks}
	for _, row := range p.Sums {
		sums, fresh := make([]rns.Ciphertext, len(row)), make([]bool, len(row))
		for g, ct := range row {
			if c, ok := ct.(*encrypted); ok {
				sums[g] = c.polys
			} else {
				sums[g], fresh[g] = e.public().NewCiphertext(product.Primes), true
			}
		}
		product.Sums, product.Fresh = append(product.Sums, sums), append(product.Fresh, fresh)
	}
	if err := e.public().MaskedProduct(ctx, product, threads); err != nil {
		return err
	}
	for w, sums := range product.Sums {
		for g, sum := range sums {
			if c, ok := p.Sums[w][g].(*encrypted); ok {
				c.polys = sum.Cut(product.Primes)
			} else {
				p.Sums[w][g] = e.wrap(sum)
			}
		}
	}
	return nil
}

// checkSums also refuses a sum that stands twice, or as a step: it changes in place.
func (e *bgvEvaluator) checkSums(p he.Product) error {
	seen := map[*encrypted]bool{}
	for _, b := range p.Blocks {
		for _, step := range b.Steps {
			c, _ := step.(*encrypted)
			seen[c] = true
		}
	}
	for _, row := range p.Sums {
		if len(row) != len(p.Sums[0]) {
			return errProductShape
		}
		for _, ct := range row {
			if ct == nil {
				continue
			}
			if _, err := e.polys(ct, p.Level); err != nil {
				return err
			}
			c, _ := ct.(*encrypted)
			if seen[c] {
				return errors.New("a sum of a masked product is also another of its operands")
			}
			seen[c] = true
		}
	}
	return nil
}

// block checks the sizes and operands of one block of p, and unwraps them.
func (e *bgvEvaluator) block(p he.Product, b he.Block) (out rns.Block, err error) {
	rows := len(p.Sums)
	if len(b.Steps) != len(p.Galois) || len(b.Masks) != rows || b.Skip != nil && len(b.Skip) != rows ||
		rows > 0 && len(b.Diagonals) != len(p.Sums[0]) {
		return out, errProductShape
	}
	out.Masks = make([]rns.Poly, rows)
	for w, mask := range b.Masks {
		if b.Skip != nil && b.Skip[w] {
			continue
		}
		out.Rows = append(out.Rows, w)
		out.Masks[w], err = e.factor(mask, p.Level)
		if err != nil {
			return out, err
		}
	}
	out.Steps, err = unwrapAll(b.Steps, p.Level, e.polys)
	if err != nil {
		return out, err
	}
	out.Diagonals, err = unwrapAll(b.Diagonals, p.Level, func(column []he.Plaintext, level int) ([]rns.Poly, error) {
		if len(column) != len(p.Galois) {
			return nil, errProductShape
		}
		if slices.Contains(column, nil) {
			return nil, errors.New("a diagonal of a masked product is nil")
		}
		return unwrapAll(column, level, e.factor)
	})
	return out, err
}
