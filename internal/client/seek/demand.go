package seek

import (
	"math"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// plan settles what is fetched, and returns its price, which is infinite for a path
// that cannot be taken.
func (p *Path) plan() float64 {
	d, ok := p.demand()
	if !ok || !p.hasColumns() {
		return math.Inf(1)
	}
	size := pir.Size{Pages: p.Index.PageCount(), PageBytes: p.Index.PageBytes}
	if d.Total == 0 || size.Pages == 0 {
		return 0
	}
	p.Layout, p.Prepared, ok = pir.Choose(size, d)
	if ok {
		p.Fetch = Some
		return p.Layout.Price(p.Prepared)
	}
	p.Fetch = All
	if size.Bytes() > schema.MaxDownload {
		return math.Inf(1)
	}
	return size.Price()
}

// hasColumns reports whether the pages hold all that the other terms read.
func (p *Path) hasColumns() bool {
	lacks := func(column int) bool { return p.Schema.Columns[p.Schema.Origin(column)].NoReturn }
	for _, t := range p.rest {
		for _, leaf := range t.Leaves() {
			if leaf.Op != shape.Fixed && lacks(leaf.Column) || leaf.Op == shape.Columns && lacks(leaf.Other) {
				return false
			}
		}
	}
	return true
}

// demand bounds the pages that Search may want: those with a bound of the keys inside
// them, and those wholly within the keys if these hold no more than the query's rows.
func (p *Path) demand() (d pir.Demand, ok bool) {
	if p.Index.Oblivious != nil {
		return p.obliviousDemand()
	}
	bound, reach := p.shape.MaxRows, 0
	if !p.shape.Aggregate() {
		reach = p.Index.ReachOf(bound)
	}
	if p.ranged != nil {
		e, _ := p.column(len(p.equal)).joint(shape.And, p.ranged)
		if len(p.equal) > 0 { // where each run starts and ends is secret too
			e.ends = min(e.ends+2, 2*e.ranges)
		}
		d = pir.Demand{Ends: p.Keys * e.ends, Width: reach + min(e.ends, 2)}
		if reach > 0 {
			d.Windows = p.Keys * e.ranges
		}
		d.Total = d.Ends + min(bound, d.Windows*reach)
		return d, p.Counted()
	}
	runs := p.Index.Runs[len(p.equal)-1]
	if !p.Counted() {
		d = pir.Demand{Windows: p.Keys, Width: max(1, runs.Pages)}
		d.Total = p.Keys + min(runs.Spills, p.Keys*(d.Width-1))
		return d, runs.Pages <= max(2, ShortRun/p.Index.PageBytes)
	}
	loose, whole := max(1, runs.Loose), min(runs.Pages, reach)
	d = pir.Demand{Windows: p.Keys, Width: max(loose, whole)}
	d.Total = p.Keys + min(runs.Spills, p.Keys*(loose-1)+min(bound, p.Keys*whole))
	return d, true
}
