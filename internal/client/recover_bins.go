package client

import (
	"errors"
	"slices"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/field"
	"github.com/gopdq/gopdq/internal/protocol/plan"
	"github.com/gopdq/gopdq/internal/protocol/words"
)

// binTotals is an answer of totals on a view that arranges its rows.
type binTotals struct {
	// counts has the matches in each bin, where the view has bins.
	counts []int
	// groups are those with matches.
	groups  []groupTotals
	matches int
}

type groupTotals struct {
	// keys are its values of the view's groups, and totals is a row as Recover returns it.
	keys, totals []value.Value
	// Its bins are those from to to.
	from, to int
}

func (p *Prepared) recoverBins(a answer) (*binTotals, error) {
	sums, err := p.unpack(a.secrets, a.ciphertexts)
	if err != nil {
		return nil, err
	}
	b := &binTotals{}
	read := b.readBins
	if p.Table.Schema.Bins.Labels > 0 {
		read = b.readLabels
	}
	if err := read(p.Plan, p.Table.view, sums); err != nil {
		return nil, undecodable(err)
	}
	return b, nil
}

// add notes a group with matches, given the sum of each word over it.
func (b *binTotals) add(p *plan.Plan, v *viewed, g groupTotals, label string, sums []uint64) (err error) {
	if g.totals, err = totalsOf(p, sums); err != nil {
		return err
	}
	g.keys, err = value.DecodeList(label)
	if err != nil || len(g.keys) != len(v.Groups) {
		return value.ErrEncoding
	}
	b.groups, b.matches = append(b.groups, g), b.matches+int(sums[0])
	return nil
}

// readBins takes each word's sum in each class, for one band after another.
func (b *binTotals) readBins(p *plan.Plan, v *viewed, classes [][]uint64) error {
	bins, sums := v.outline.Bins, make([]uint64, len(p.Words.Words))
	for i, count := range v.outline.Groups.Bins {
		g := groupTotals{from: len(b.counts), to: len(b.counts) + count}
		clear(sums)
		for bin := g.from; bin < g.to; bin++ {
			band := classes[bin/bins.Classes*len(sums):]
			for word := range sums {
				sums[word] += band[word][bin%bins.Classes]
			}
			b.counts = append(b.counts, int(band[0][bin%bins.Classes]))
			if b.counts[bin] > bins.Height {
				return errCount
			}
		}
		if sums[0] == 0 {
			continue
		}
		if err := b.add(p, v, g, v.outline.Groups.Labels[i], sums); err != nil {
			return err
		}
	}
	return nil
}

// readLabels takes power sums in which the rows of a group share a position. Solving for
// all positions gives each group's count. A word of its label then comes as many times
// as it has matches, and those are fewer than the prime, so they can be divided out.
func (b *binTotals) readLabels(p *plan.Plan, v *viewed, powerSums [][]uint64) error {
	f, err := field.New(p.Big.T)
	if err != nil {
		return err
	}
	positions := make([]uint64, v.outline.Bins.Labels)
	for i := range positions {
		positions[i] = uint64(i + 1)
	}
	counts, err := field.NewSolver(f, positions).Reconst(powerSums[0])
	if err != nil {
		return err
	}
	positions = slices.DeleteFunc(positions, func(position uint64) bool { return counts[position-1] == 0 })
	solver, byGroup := field.NewSolver(f, positions), make([][]uint64, len(positions))
	for _, sums := range powerSums {
		solved, err := solver.Reconst(sums)
		if err != nil {
			return err
		}
		for i, sum := range solved {
			byGroup[i] = append(byGroup[i], sum)
		}
	}
	column := p.Words.Fields[len(p.Words.Fields)-1]
	for _, sums := range byGroup {
		share := f.Inv(sums[0])
		label, err := words.Read(column.Column, p.Words.Words[column.From:], func(i int) uint64 { return f.Mul(share, sums[column.From+i]) })
		if err != nil {
			return err
		}
		if err := b.add(p, v, groupTotals{}, label.Text, sums); err != nil {
			return err
		}
	}
	return nil
}

var errRounds = errors.New("its rows are not as many as were counted")

// recoverBinned returns the rows of a round that fetches by bin, in the order of their view.
func (p *Prepared) recoverBinned(a answer, expected int) ([]expr.Row, error) {
	fetched, matches, err := p.Recover(a.secrets, a.ciphertexts)
	if _, tooMany := errors.AsType[*TooManyRowsError](err); tooMany || err == nil && matches != expected {
		err = undecodable(errRounds)
	}
	if err != nil {
		return nil, err
	}
	bin := len(p.Shape.Columns) - 1 // within one, positions ascend
	slices.SortStableFunc(fetched, func(a, b []value.Value) int { return value.Compare(a[bin], b[bin]) })
	return p.Rows(fetched), nil
}
