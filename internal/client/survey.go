package client

import (
	"context"
	"slices"
	"time"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// survey is the rounds on one view that arranges its rows in bins. The first counts the
// matches in each bin, and perhaps sums them. The second fetches the matches of some
// bins, which are its secret constants. A survey may have either, or both.
type survey struct {
	count, fetch *Prepared
	// counted takes the first round's totals, or nil where there is none, and returns the
	// constants of the second. That is sent even if counted fails or is never called.
	counted func(f *findings, bins *binTotals) ([]value.Value, error)
	// fetched takes the rows of the second round, in the order of the view.
	fetched func(f *findings, rows []expr.Row) error
}

// findings collects what a call's surveys find: groups, or rows from some offset on.
type findings struct {
	groups  *bind.Groups
	rows    []expr.Row
	skipped int
	matches int
	// expected is how many rows the second round must bring, by the first.
	expected int
}

// on returns a round of p's condition on a view, with another shape.
func (p *Prepared) on(t *Table, s shape.Shape, constants ...shape.Constants) (*Prepared, error) {
	q := *p.Query
	q.Shape, q.Constants = s, slices.Concat(p.Constants, constants)
	q.Shape.Informed = p.Shape.Informed
	round := &Prepared{Query: &q}
	return round, round.plan(t)
}

// fetching returns the round that fetches columns of the matches whose bin meets a leaf.
func (p *Prepared) fetching(t *Table, leaf shape.Condition, columns []int, bound int) (*Prepared, error) {
	leaf.Column = len(t.Schema.Columns) - 1
	return p.on(t, shape.Shape{
		Where: shape.Join(false, p.Shape.Where, leaf), Columns: append(slices.Clip(columns), leaf.Column), MaxRows: bound,
	}, shape.Constants{Values: make([]value.Value, max(2, leaf.Size))}) // NULL is in no bin
}

// rounds lists those of a query that has no Path, in the order in which they are sent.
func (p *Prepared) rounds() (all []*Prepared) {
	if p.surveys == nil {
		return []*Prepared{p}
	}
	for _, s := range p.surveys {
		all = append(all, s.count, s.fetch)
	}
	return slices.DeleteFunc(all, func(r *Prepared) bool { return r == nil })
}

// surveyed sends the rounds of every survey. What no later round depends on is read
// only after the last.
func (c *call) surveyed(ctx context.Context, p *Prepared) (ending, error) {
	c.stats.Access = "scan"
	f := &findings{}
	if p.Grouping != nil {
		f.groups = p.Grouping.NewGroups()
	}
	for _, r := range p.rounds() {
		c.later += r.Plan.Seconds
	}
	var reads []func() error
	for _, s := range p.surveys {
		read, err := c.runSurvey(ctx, s, f)
		if err != nil {
			return nil, err
		}
		reads = append(reads, read)
	}
	return func() ([][]value.Value, int, error) {
		for _, read := range reads {
			if err := read(); err != nil {
				return nil, 0, err
			}
		}
		rows, err := p.finishSurveys(f)
		return rows, f.matches, err
	}, nil
}

func (p *Prepared) finishSurveys(f *findings) ([][]value.Value, error) {
	if p.surveys[0].count != nil && p.Grouping != nil {
		return p.Finish(f.groups)
	}
	q := *p.Query
	q.Offset -= f.skipped
	return q.FinishRows(f.rows, false)
}

func (c *call) runSurvey(ctx context.Context, s *survey, f *findings) (read func() error, err error) {
	send := func(r *Prepared) (answer, error) {
		c.later = max(0, c.later-r.Plan.Seconds)
		return c.exchange(ctx, c.round(r))
	}
	var first answer
	if s.count != nil {
		if first, err = send(s.count); err != nil {
			return nil, err
		}
	}
	var constants []value.Value
	readFirst := func() (err error) {
		var bins *binTotals
		if s.count != nil {
			if bins, err = s.count.recoverBins(first); err != nil {
				return err
			}
		}
		constants, err = s.counted(f, bins)
		return err
	}
	if s.fetch == nil {
		return func() error { return c.last(first, readFirst) }, nil
	}
	c.between(first, s.allowance(), readFirst)
	expected := f.expected
	copy(s.fetch.Constants[len(s.fetch.Constants)-1].Values, constants)
	second, err := send(s.fetch)
	return func() error {
		return c.last(second, func() error {
			rows, err := s.fetch.recoverBinned(second, expected)
			if err != nil {
				return err
			}
			return s.fetched(f, rows)
		})
	}, err
}

// allowance is several times what it takes to read the first round and choose bins.
func (s *survey) allowance() time.Duration {
	const perPacket, perBin, perGroup = 3 * time.Millisecond, 300 * time.Nanosecond, 30 * time.Microsecond
	if s.count == nil {
		return leastAllowance
	}
	o := &s.count.Table.view.outline
	return perPacket*time.Duration(4+len(s.count.Plan.Comp.Packets())) + perBin*time.Duration(o.Bins.Count()) +
		perGroup*time.Duration(len(o.Groups.Bins))
}
