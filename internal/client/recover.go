package client

import (
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/client/secrets"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/packing"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

var errCount = errors.New("it counts more rows than there are")

// Recover is the paper's Recover. It returns the matching rows' cells, or one
// row of totals, and the number of matches.
func (p *Prepared) Recover(own secrets.Secrets, packets []packing.Packet) (rows [][]value.Value, matches int, err error) {
	sums, err := p.unpack(own, packets)
	if err != nil {
		return nil, 0, err
	}
	if p.Shape.Aggregate() {
		rows, matches, err = totals(p.Plan, sums)
	} else {
		rows, matches, err = decomp(p.Plan, field.FinderOf(p.Table.Engine), sums)
	}
	if _, tooMany := errors.AsType[*TooManyRowsError](err); err != nil && !tooMany {
		err = undecodable(err)
	}
	if err == nil && !p.Shape.Aggregate() && slices.ContainsFunc(rows, p.refutes) {
		return nil, 0, errFalseMatch
	}
	return rows, matches, err
}

func (p *Prepared) unpack(own secrets.Secrets, packets []packing.Packet) ([][]uint64, error) {
	secret, err := own.In(p.Table.Engine, p.Plan.Comp.Final)
	if err != nil {
		return nil, err
	}
	sums, err := p.Plan.Comp.Unpack(secret, packets, p.Plan.Program.Scale())
	if err != nil {
		return nil, undecodable(err)
	}
	return sums, nil
}

var errFalseMatch = fault.New(fault.ErrDamaged, "the answer holds a row that does not meet the condition\n"+
	"hint: either the server computed it wrongly, or someone chose a constant or a cell for its fingerprint")

// refutes reports whether the cells that were fetched of a row show that it does
// not match. The salt of fingerprints is public, so a false match can be searched for.
func (p *Prepared) refutes(row []value.Value) bool {
	t, fetched := p.Table.Schema, p.Shape.Columns
	cell := t.WithKeys(func(column int) value.Value { return row[slices.Index(fetched, column)] })
	return !p.Shape.Where.MayMatch(p.Constants, cell, func(column int) bool {
		if t.Columns[column].Role == table.Key {
			column = t.Origin(column)
		}
		return slices.Contains(fetched, column)
	})
}

func undecodable(cause error) error {
	return fault.New(fault.ErrDamaged, "the answer does not decode: %w\n"+
		"hint: the server computed it wrongly, and its keys are discarded. A server that does so on purpose learns a little "+
		"from each query that follows a failure, so stop if it happens again", cause)
}

// decomp is the paper's Decomp, for every word: the index vector's power sums
// give the positions, and with those the other words are a linear system.
func decomp(p *plan.Plan, find field.RootFinder, sums [][]uint64) (rows [][]value.Value, matches int, err error) {
	matches = int(sums[0][0])
	if matches > p.Schema.Rows {
		return nil, 0, errCount
	}
	if matches > p.Bound() {
		return nil, matches, tooMany(p.Schema, matches, p.Shape.MaxRows)
	}
	f, err := field.New(p.Big.T)
	if err != nil {
		return nil, 0, err
	}
	positions, system, err := locate(p, f, find, sums)
	if err != nil {
		return nil, 0, err
	}
	rows = make([][]value.Value, matches)
	reader := words.NewReader(system, positions)
	for _, column := range p.Words.Fields {
		found, err := reader.Column(column.Column, p.Words.Words[column.From:column.To], column.From)
		if err != nil {
			return nil, 0, err
		}
		for i, cell := range found {
			rows[i] = append(rows[i], cell)
		}
	}
	return rows, matches, nil
}

// totals returns the row of an aggregate: the number of matches, then each
// total's count and sum.
func totals(p *plan.Plan, classes [][]uint64) (rows [][]value.Value, matches int, err error) {
	sums := make([]uint64, len(classes))
	for word, all := range classes {
		for _, sum := range all {
			sums[word] += sum
		}
	}
	row, err := totalsOf(p, sums)
	return [][]value.Value{row}, int(sums[0]), err
}

// totalsOf returns that row, given the sum of each word.
func totalsOf(p *plan.Plan, sums []uint64) ([]value.Value, error) {
	if sums[0] > uint64(p.Schema.Rows) {
		return nil, errCount
	}
	row := []value.Value{value.Int(int64(sums[0]))}
	for i, total := range p.Words.Fields[:len(p.Shape.Totals)] {
		count, sum := sums[total.From], value.Value{}
		if count > sums[0] {
			return nil, errCount
		}
		if p.Shape.Totals[i].Sum {
			sum = words.Sum(total.Column, p.Words.Words[total.From+1:total.To], sums[total.From+1:total.To], count)
		}
		row = append(row, value.Int(int64(count)), sum)
	}
	return row, nil
}
