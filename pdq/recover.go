package pdq

import (
	"cmp"
	"errors"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/cells"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/server/comp"
)

var errCount = errors.New("it counts more rows than there are")

// recover is the paper's Recover. It returns the matching rows' cells, or one
// row of totals, and the number of matches.
func (st *state) recover(packets []comp.Packet) (rows [][]value.Value, matches int, err error) {
	p := st.plan
	secret, err := st.secrets.In(st.engine, p.Comp.Final)
	if err != nil {
		return nil, 0, err
	}
	sums, err := p.Comp.Unpack(secret, packets, p.Program.Scale())
	if err == nil && p.Shape.Aggregate() {
		rows, matches, err = st.totals(sums)
	} else if err == nil {
		rows, matches, err = st.decomp(sums)
	}
	if tooMany := (*TooManyRowsError)(nil); err != nil && !errors.As(err, &tooMany) {
		err = fault.New(ErrDamaged, "the answer does not decode: %w\nhint: the server computed it wrongly, or under other keys; --fresh-key uses new ones", err)
	}
	return rows, matches, err
}

// decomp is the paper's Decomp, for every word: the index vector's power sums
// give the positions, and with those the other words are a linear system.
func (st *state) decomp(sums [][]uint64) (rows [][]value.Value, matches int, err error) {
	p := st.plan
	switch matches = int(sums[0][0]); {
	case matches > p.Schema.Rows:
		return nil, 0, errCount
	case matches > p.Bound():
		return nil, matches, &TooManyRowsError{matches, p.Shape.MaxRows, min(shape.MaxRows, cmp.Or(p.Schema.MaxRows, shape.MaxRows))}
	}
	f, err := field.New(p.Big.T)
	if err != nil {
		return nil, 0, err
	}
	positions, err := field.ReconstIdx(f, sums[0], p.Schema.Rows)
	if err != nil {
		return nil, 0, err
	}
	rows = make([][]value.Value, matches)
	reader := cells.NewReader(f, positions)
	for _, column := range p.Words.Fields {
		found, err := reader.Column(column.Column, p.Words.Words[column.From:column.To], sums[column.From:column.To])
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
func (st *state) totals(classes [][]uint64) (rows [][]value.Value, matches int, err error) {
	sums := make([]uint64, len(classes))
	for word, all := range classes {
		for _, sum := range all {
			sums[word] += sum
		}
	}
	if sums[0] > uint64(st.plan.Schema.Rows) {
		return nil, 0, errCount
	}
	row := []value.Value{value.Int(int64(sums[0]))}
	for i, total := range st.plan.Words.Fields {
		count, sum := sums[total.From], value.Value{}
		if count > sums[0] {
			return nil, 0, errCount
		}
		if st.Shape.Totals[i].Sum {
			sum = cells.Sum(total.Column, st.plan.Words.Words[total.From+1:total.To], sums[total.From+1:total.To], count)
		}
		row = append(row, value.Int(int64(count)), sum)
	}
	return [][]value.Value{row}, int(sums[0]), nil
}
