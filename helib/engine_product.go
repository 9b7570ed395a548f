//go:build helib

package helib

import (
	"context"
	"slices"

	"github.com/gopdq/gopdq/bridge"
	"github.com/gopdq/gopdq/internal/base/par"
	"github.com/gopdq/gopdq/internal/he"
)

// shareWidth is the number of residues of each sum that one job of MaskedProduct
// computes. Residues do not depend on each other, so jobs need no lock. A call
// into C cannot be interrupted, so short jobs also keep cancellation prompt.
const shareWidth = 2048

// MaskedProduct hands all operands to the shim once, and then runs it in shares.
func (e *evaluator) MaskedProduct(ctx context.Context, p he.Product, threads int) error {
	columns := 0
	if len(p.Sums) > 0 {
		columns = len(p.Sums[0])
	}
	var sums, factors []*bridge.Handle
	for _, b := range p.Blocks {
		handles, err := blockOperands(b, len(p.Galois), len(p.Sums), columns)
		if err != nil {
			return err
		}
		factors = append(factors, handles...)
	}
	for _, row := range p.Sums {
		if len(row) != columns {
			return failure(ErrInvalid, "the rows of a product's sums differ in length")
		}
		if err := e.readySums(row, p.Level); err != nil {
			return err
		}
		sums = append(sums, pairs(row)...)
	}
	product, err := e.h.NewProduct(p.Level, p.Galois, len(p.Sums), columns, len(p.Blocks), append(sums, factors...))
	if err != nil {
		return translate(err)
	}
	defer product.Close()
	shares := max(e.p.N()*(p.Level+1)/shareWidth, 1)
	return par.For(ctx, threads, shares, func(i int) error { return translate(product.RunProduct(i, shares)) })
}

// readySums makes every sum a ciphertext of exactly that level, since the shim
// adds to them in place. A nil sum becomes zero. A higher one loses its extra
// primes, and stays the same Go value, which the caller may still hold.
func (e *evaluator) readySums(row []he.Ciphertext, level int) error {
	for g, sum := range row {
		var terms []he.Term
		if sum != nil {
			if asPair(sum).level == level {
				continue
			}
			terms = []he.Term{{Ct: sum, Factor: 1}}
		}
		fresh, err := e.Linear(level, terms, 0)
		if err != nil {
			return err
		}
		if sum == nil {
			row[g] = fresh
		} else {
			sum.Free()
			*asPair(sum) = *asPair(fresh)
		}
	}
	return nil
}

// blockOperands checks a block's sizes, and lists its steps, masks and diagonals
// in the order that gopdq_product_new reads them.
func blockOperands(b he.Block, steps, rows, columns int) ([]*bridge.Handle, error) {
	ragged := slices.ContainsFunc(b.Diagonals, func(d []he.Plaintext) bool { return len(d) != steps })
	if ragged || len(b.Steps) != steps || len(b.Masks) != rows || len(b.Diagonals) != columns ||
		b.Skip != nil && len(b.Skip) != rows {
		return nil, failure(ErrInvalid, "a block does not fit a product of %d steps, %d rows and %d columns", steps, rows, columns)
	}
	plains, err := multiplicands(slices.Concat(b.Masks, slices.Concat(b.Diagonals...)))
	if err != nil {
		return nil, err
	}
	for w, skip := range b.Skip {
		if skip {
			plains[w] = bridge.Skip()
		}
	}
	return append(pairs(b.Steps), plains...), nil
}
