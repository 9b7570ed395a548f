// Package seek answers a query through an index. It chooses the index, finds the
// pages that the constants lead to, and tests their rows. All of that is the client's
// work: the server hears only which index is read, and in what layout.
package seek

import (
	"math"
	"slices"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/pir"
	"github.com/gopdq/gopdq/internal/protocol/shape"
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
	c := keyColumn{Column: &p.Schema.Columns[number], number: number}
	if p.Index.Oblivious == nil {
		c.letters = p.Index.Runs[i].Case
	}
	return c
}

// candidates takes the key's columns in turn, for as long as terms give their values.
// The path may end there, or go on to ranges of the next column.
func (p Path) candidates() (all []*Path) {
	for i := range p.Index.Columns {
		column := p.column(i)
		own, rest := column.split(p.rest)
		// Where there are no scans, a query without a condition is a range of any index.
		noScans := p.Schema.IndexOnly || p.Schema.Encrypted != nil && !p.Schema.Encrypted.Scans()
		if own == nil || !reads(own) && (i > 0 || !noScans) {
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

// Constants bounds the values, and their combinations, that a Search works on before the fetch.
func (p *Path) Constants() int {
	count := p.Keys
	if p.Index.Oblivious != nil && p.Fetch == Some {
		count += p.Keys * p.recordsPerKey() / 16 // a record takes a hash
	}
	for _, leaf := range p.shape.Where.Leaves() {
		count += 2 + leaf.Size
	}
	return count
}

// Counted reports whether the keys alone tell which rows match, and nothing is summed.
// The directory then counts the rows of the pages that are not fetched.
func (p *Path) Counted() bool { return len(p.rest) == 0 && !p.shape.ReadsAll() }

// combinations returns each way to take a value for every column with a list.
func (p *Path) combinations() [][]point {
	all := [][]point{nil}
	for i, terms := range p.equal {
		var longer [][]point
		points := p.column(i).points(terms)
		for _, start := range all {
			for _, next := range points {
				longer = append(longer, append(slices.Clip(start), next))
			}
		}
		all = longer
	}
	return all
}

// ranges returns the keys that meet the terms on the key's columns.
func (p *Path) ranges() keyRanges {
	last := keyRanges{{}}
	if p.ranged != nil {
		last = p.column(len(p.equal)).allOf(p.ranged)
	}
	var sets []keyRanges
	for _, points := range p.combinations() {
		var prefix []byte
		for _, point := range points {
			prefix = append(prefix, point.part...)
		}
		sets = append(sets, last.under(prefix))
	}
	return union(sets...)
}
