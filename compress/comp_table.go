package compress

import (
	"context"
	"fmt"
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/field"
)

// NewTable returns a Compressor for a plan of the form Table. It copies db, which
// has a record for each position, of Options.Words numbers below p.
func NewTable[C any](plan *Plan, scheme Scheme[C], db [][]uint64) (*Compressor[C], error) {
	if err := plan.needForm("NewTable", Table); err != nil {
		return nil, err
	}
	c, err := newCompressor(plan, scheme)
	if err != nil {
		return nil, err
	}
	if len(db) != plan.length {
		return nil, fmt.Errorf("compress: the table has %d records, and the plan %d", len(db), plan.length)
	}
	for i, record := range db {
		if len(record) != plan.opts.Words || slices.Max(record) >= plan.field.P() {
			return nil, fmt.Errorf("compress: record %d is not %d words below %d", i+1, plan.opts.Words, plan.field.P())
		}
	}
	c.table = make([][]uint32, plan.opts.Words)
	for word := range c.table {
		c.table[word] = make([]uint32, len(db))
		for i, record := range db {
			c.table[word][i] = uint32(record[word])
		}
	}
	return c, nil
}

// CompTable compresses the records that the index vector v marks, as [C; D]·v
// with D = C·diag(DB) for each word (the second remark of section 5.2 of the
// paper). No masking comes before it. DecompTable undoes it.
func (c *Compressor[C]) CompTable(ctx context.Context, v []C) ([]C, error) {
	return c.multiply(ctx, "CompTable", Table, v)
}

// Record is a marked record of a table.
type Record struct {
	Position int // from 1
	Words    []uint64
}

// DecompTable returns the marked records in the table's order, given the
// decrypted slots of each ciphertext from CompTable. It fails as Decomp does.
func (p *Plan) DecompTable(answer [][]uint64) ([]Record, error) {
	if err := p.needForm("DecompTable", Table); err != nil {
		return nil, err
	}
	positions, e, err := p.reconstIdx(answer)
	if err != nil {
		return nil, err
	}
	records := make([]Record, len(positions))
	for k, i := range positions {
		records[k] = Record{int(i), make([]uint64, p.opts.Words)}
	}
	solver := field.NewSolver(p.field, positions)
	for word := range p.opts.Words {
		values, err := solver.Reconst(e[word*p.sums:][:p.sums])
		if err != nil {
			return nil, corrupt(err.Error())
		}
		for k, value := range values {
			records[k].Words[word] = value
		}
	}
	return records, nil
}
