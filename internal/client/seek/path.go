// Package seek answers a query through an index. It chooses the index, finds the
// pages that the constants lead to, and tests their rows. All of that is the client's
// work: the server hears only which index is read, and in what layout.
package seek

import (
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/protocol/shape"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/pir"
)

// Path is a way to answer a query through an index. It follows from the schema and
// the shape alone, and gives what a scan would, whatever the constants.
type Path struct {
	Schema *schema.Schema
	// Index is the one with that Number.
	Index  *schema.Index
	Number int
	Fetch  Fetch
	// Layout is that of a Fetch of Some. Prepared says that it is the server's standard one.
	Layout   pir.Layout
	Prepared bool
	// Keys is how many combinations of values the query's lists may have.
	Keys int

	shape *shape.Shape
	// equal has the terms that each leading column of the key must meet, all of them
	// lists of values. ranged has those of the next column, and rest the others.
	equal        [][]term
	ranged, rest []term
}

// Fetch says which pages the client asks for.
type Fetch uint8

// The kinds of Fetch.
const (
	None Fetch = iota // the directory tells all
	Some              // privately
	All               // since that takes fewer bytes
)

// ShortRun is the most bytes of pages that one key may have, if all its rows must be
// fetched to test them further, or to sum them.
const ShortRun = 256 << 10

// Choose returns the cheapest path, or nil if no index serves the query.
func Choose(t *schema.Schema, q *shape.Shape, constants []shape.Constants) (best *Path) {
	least := math.Inf(1)
	for number := range t.Indexes {
		p := Path{Schema: t, Index: &t.Indexes[number], Number: number, shape: q, rest: term{&q.Where, constants}.conjuncts(), Keys: 1}
		for _, candidate := range p.candidates() {
			if price := candidate.plan(); price < least {
				best, least = candidate, price
			}
		}
	}
	return best
}

func (p *Path) column(i int) keyColumn {
	number := p.Index.Columns[i]
	return keyColumn{&p.Schema.Columns[number], number, p.Index.Runs[i].Case}
}

// candidates takes the key's columns in turn, for as long as terms give their values.
// The path may end there, or go on to ranges of the next column.
func (p Path) candidates() (all []*Path) {
	for i := range p.Index.Columns {
		column := p.column(i)
		own, rest := column.split(p.rest)
		if own == nil {
			break
		}
		e, _ := column.joint(shape.And, own)
		if p.Keys*e.ranges > shape.MaxKeys {
			break
		}
		if !e.points {
			ranged := p
			ranged.ranged, ranged.rest = own, rest
			all = append(all, &ranged)
			break
		}
		p.equal, p.rest, p.Keys = append(slices.Clip(p.equal), own), rest, p.Keys*e.ranges
		all = append(all, new(p))
	}
	return all
}

// Constants bounds the values that Start works on, and their combinations.
func (p *Path) Constants() int {
	count := p.Keys
	for _, leaf := range p.shape.Where.Leaves() {
		count += 2 + leaf.Size
	}
	return count
}

// Counted reports whether the keys alone tell which rows match, and nothing is summed.
// The directory then counts the rows of the pages that are not fetched.
func (p *Path) Counted() bool { return len(p.rest) == 0 && len(p.shape.Totals) == 0 }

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

// ranges returns the keys that meet the terms on the key's columns.
func (p *Path) ranges() keyRanges {
	prefixes := [][]byte{{}}
	for i, terms := range p.equal {
		var longer [][]byte
		points := p.column(i).points(terms)
		for _, prefix := range prefixes {
			for _, point := range points {
				longer = append(longer, slices.Concat(prefix, point))
			}
		}
		prefixes = longer
	}
	last := keyRanges{{}}
	if p.ranged != nil {
		last = p.column(len(p.equal)).allOf(p.ranged)
	}
	sets := make([]keyRanges, len(prefixes))
	for i, prefix := range prefixes {
		sets[i] = last.under(prefix)
	}
	return union(sets...)
}
