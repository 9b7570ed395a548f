package schema

import (
	"math/bits"

	"github.com/gopdq/gopdq/internal/base/fault"
)

// Outline is what a server tells of a shape.View: all that a schema would tell of it.
type Outline struct {
	// Columns has the view's computed columns. If it arranges the rows, one more
	// follows: each row's bin, or in a two-sided table its group's label.
	Columns []Column `json:"columns,omitempty"`
	Bins    Bins     `json:"bins,omitzero"`
	// Groups take up the bins in turn. A two-sided table lists none.
	Groups Groups `json:"groups,omitzero"`
	// Crowded says that there are more groups than the view allows, and nothing else.
	Crowded bool `json:"crowded,omitempty"`
}

// Groups are the sets of rows that agree in a view's groups, in the order of their first rows.
type Groups struct {
	// Labels lists the values of each, as value.Value.AppendEncoded does.
	Labels []string `json:"labels"`
	// Bins has the number of bins of each.
	Bins []int `json:"bins"`
}

// Bins says how a view arranges its rows, so that one total gives a sum for each bin.
//
// A bin is Height slots of one class, and holds rows of one group. A band is one bin
// of every class: row r of bin b stands at (b / Classes · Height + r) · Classes + b mod
// Classes. A slot that no row fills counts for nothing.
//
// A two-sided table shows no such thing, and has only Labels. Its rows stay in place,
// and each query gives every group a random number from 1 to Labels, which stands for
// the position of all its rows. The power sums then give a total for each number.
type Bins struct {
	Classes int `json:"classes,omitempty"`
	Bands   int `json:"bands,omitempty"`
	Height  int `json:"height,omitempty"`
	Labels  int `json:"labels,omitempty"`
}

// maxClasses bounds Bins.Classes and Bins.Labels.
const maxClasses = 4096

// Count returns the number of bins.
func (b Bins) Count() int { return b.Classes * b.Bands }

// Slot returns where a row of a bin stands, from 0.
func (b Bins) Slot(bin, row int) int { return (bin/b.Classes*b.Height+row)*b.Classes + bin%b.Classes }

// Viewed returns the schema of a view, on which queries are planned as on any table.
func (s *Schema) Viewed(o *Outline) *Schema {
	viewed := s.With(o.Columns...)
	viewed.Bins, viewed.Indexes = o.Bins, nil
	if o.Bins.Classes > 0 {
		viewed.Rows = o.Bins.Count() * o.Bins.Height
	}
	return viewed
}

// Validate reports whether an outline from another party is safe to plan with.
func (o *Outline) Validate(s *Schema) error {
	b, left := o.Bins, o.Bins.Count()
	ok := within(b.Labels, 0, maxClasses) && (b == Bins{Labels: b.Labels} ||
		b.Labels == 0 && bits.OnesCount(uint(b.Classes)) == 1 && within(b.Classes, 1, maxClasses) &&
			within(b.Bands, 1, maxRows/b.Classes) && within(b.Height, 1, maxRows/b.Count()))
	for _, bins := range o.Groups.Bins {
		ok, left = ok && within(bins, 1, left), left-bins
	}
	if !ok || len(o.Groups.Labels) != len(o.Groups.Bins) {
		return fault.New(fault.ErrDamaged, "the server arranges the rows of %q impossibly", s.Name)
	}
	return s.Viewed(o).Validate(false)
}
