package cleartext

import (
	"context"
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/he"
)

var errShape = errors.New("the sizes of a masked product do not agree")

// MaskedProduct works on one goroutine, and changes p.Sums only if it succeeds.
func (e evaluator) MaskedProduct(ctx context.Context, p he.Product, _ int) error {
	if err := errors.Join(ctx.Err(), e.checkLevel(p.Level)); err != nil {
		return err
	}
	for _, a := range p.Galois {
		if err := e.checkGalois(a); err != nil {
			return err
		}
	}
	sums, seen := make([][]*ciphertext, len(p.Sums)), map[he.Ciphertext]bool{}
	for w, row := range p.Sums {
		if len(row) != len(p.Sums[0]) {
			return errShape
		}
		for _, ct := range row {
			sum := e.zero(p.Level)
			if ct != nil {
				old, err := e.ciphertext(ct, p.Level)
				if err != nil {
					return err
				}
				if seen[ct] || slices.ContainsFunc(p.Blocks, func(b he.Block) bool { return slices.Contains(b.Steps, ct) }) {
					return errors.New("a sum changes in place, so it cannot be a step or stand twice")
				}
				seen[ct] = true
				copy(sum.points, old.points)
			}
			sums[w] = append(sums[w], sum)
		}
	}
	for _, block := range p.Blocks {
		if err := errors.Join(ctx.Err(), e.addBlock(sums, p, block)); err != nil {
			return err
		}
	}
	for w, row := range sums {
		for g, sum := range row {
			if old, ok := p.Sums[w][g].(*ciphertext); ok {
				old.level, old.points = sum.level, sum.points
			} else {
				p.Sums[w][g] = sum
			}
		}
	}
	return nil
}

func (e evaluator) addBlock(sums [][]*ciphertext, p he.Product, b he.Block) error {
	if len(b.Steps) != len(p.Galois) || len(b.Masks) != len(sums) || b.Skip != nil && len(b.Skip) != len(sums) ||
		len(sums) > 0 && len(b.Diagonals) != len(sums[0]) ||
		slices.ContainsFunc(b.Diagonals, func(d []he.Plaintext) bool { return len(d) != len(p.Galois) }) {
		return errShape
	}
	masked, product := e.row(), e.row()
	for k, a := range p.Galois {
		step, err := e.ciphertext(b.Steps[k], p.Level)
		if err != nil {
			return err
		}
		for w, row := range sums {
			if b.Skip != nil && b.Skip[w] {
				continue
			}
			if b.Masks[w] == nil {
				copy(masked, step.points)
			} else {
				mask, err := e.plaintext(b.Masks[w], p.Level)
				if err != nil {
					return err
				}
				e.permute(masked, mask, a)
				e.t.Mul(masked, masked, step.points)
			}
			for g, sum := range row {
				diagonal, err := e.plaintext(b.Diagonals[g][k], p.Level)
				if err != nil {
					return err
				}
				e.t.Mul(product, masked, diagonal)
				e.t.Add(sum.points, sum.points, product)
			}
		}
	}
	return nil
}
