package seek

import (
	"bytes"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/pages"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// term is a condition with the constants of its leaves.
type term struct {
	*shape.Condition
	constants []shape.Constants
}

// parts returns the terms that an And or Or joins.
func (t term) parts() (all []term) {
	rest := t.constants
	for i := range t.Terms {
		leaves := len(t.Terms[i].Leaves())
		all, rest = append(all, term{&t.Terms[i], rest[:leaves]}), rest[leaves:]
	}
	return all
}

// conjuncts returns the terms that must all hold.
func (t term) conjuncts() []term {
	if t.Op == shape.And {
		return t.parts()
	}
	return []term{t}
}

// keyColumn is a column of an index's key.
type keyColumn struct {
	*schema.Column
	number  int
	letters schema.Case
}

// extent bounds the keys that meet a term, whatever its constants.
type extent struct {
	// ranges counts their ranges, and ends the bounds of those that are secret.
	ranges, ends int
	// points says that each range is one value.
	points bool
}

// extent reports whether a term is a set of the column's values, and bounds it.
func (c keyColumn) extent(t term) (extent, bool) {
	switch {
	case t.Op == shape.And || t.Op == shape.Or:
		return c.joint(t.Op, t.parts())
	case t.Op == shape.Fixed:
		return extent{ranges: 1}, true
	case t.Column != c.number:
		return extent{}, false
	}
	switch t.Op {
	case shape.Null:
		return extent{ranges: 1}, true
	case shape.In:
		if t.Not {
			return extent{ranges: t.Size + 1, ends: 2 * t.Size}, true
		}
		return extent{t.Size, 2 * t.Size, true}, true
	case shape.Order:
		return extent{ranges: 1, ends: 1}, true
	case shape.Between: // the shape does not tell it from NOT BETWEEN
		return extent{ranges: 2, ends: 2}, true
	case shape.Like:
		return extent{ranges: 1, ends: 2}, c.plainPrefix(t)
	}
	return extent{}, false
}

func (c keyColumn) plainPrefix(t term) bool {
	pattern := t.constants[0].Pattern
	return !t.Not && len(t.Parts) == 2 && t.Parts[1] == 0 && c.letters != "" && !c.Numeric() &&
		(pattern == nil || !slices.Contains(pattern[0], value.Any))
}

// split returns the terms that have an extent, and the others.
func (c keyColumn) split(terms []term) (own, rest []term) {
	for _, t := range terms {
		if _, ok := c.extent(t); ok {
			own = append(own, t)
		} else {
			rest = append(rest, t)
		}
	}
	return own, rest
}

// reads reports whether any of the terms reads a column.
func reads(terms []term) bool {
	return slices.ContainsFunc(terms, func(t term) bool {
		return slices.ContainsFunc(t.Leaves(), func(leaf *shape.Condition) bool { return leaf.Op != shape.Fixed })
	})
}

// joint is extent for terms joined by And or Or.
func (c keyColumn) joint(op shape.Op, terms []term) (all extent, ok bool) {
	for i, t := range terms {
		e, ok := c.extent(t)
		switch {
		case !ok:
			return extent{}, false
		case i == 0:
			all = e
		case op == shape.Or:
			all = extent{all.ranges + e.ranges, all.ends + e.ends, all.points && e.points}
		case e.points && (!all.points || e.ranges < all.ranges):
			all = e
		case !all.points:
			all.ranges += e.ranges - 1
			all.ends = min(all.ends+e.ends, 2*all.ranges)
		}
	}
	return all, true
}

// allOf returns the parts of keys that meet every term.
func (c keyColumn) allOf(terms []term) keyRanges { return intersection(c.each(terms)...) }

func (c keyColumn) each(terms []term) (sets []keyRanges) {
	for _, t := range terms {
		sets = append(sets, c.keys(t))
	}
	return sets
}

// keys returns the parts of keys that meet a term which has an extent.
func (c keyColumn) keys(t term) keyRanges {
	k, least := &t.constants[0], pages.Least(c.Column)
	switch {
	case t.Op == shape.And:
		return c.allOf(t.parts())
	case t.Op == shape.Or:
		return union(c.each(t.parts())...)
	case t.Op == shape.Fixed && k.Not, t.Op == shape.Like && k.Pattern == nil:
		return nil
	case t.Op == shape.Fixed:
		return keyRanges{{}}
	case t.Op == shape.Null && k.Not:
		return keyRanges{least}
	case t.Op == shape.Null:
		return between([]byte{}, least)
	case t.Op == shape.Order:
		return c.compared(k.Operator, k.Values[0])
	case t.Op == shape.Between && k.Not:
		return union(c.compared("<", k.Values[0]), c.compared(">", k.Values[1]))
	case t.Op == shape.Between:
		return intersection(c.compared(">=", k.Values[0]), c.compared("<=", k.Values[1]))
	case t.Op == shape.Like:
		const aboveText = "\xf5" // no UTF-8 holds this byte
		prefix := c.inOwnCase(k.Pattern[0])
		return intersection(c.compared(">=", value.String(prefix)), c.compared("<", value.String(prefix+aboveText)))
	}
	operator, join := "=", union
	if t.Not {
		operator, join = "<>", intersection
	}
	sets := make([]keyRanges, len(k.Values))
	for i, v := range k.Values {
		sets[i] = c.compared(operator, v)
	}
	return join(sets...)
}

func (c keyColumn) inOwnCase(folded []rune) string {
	return strings.Map(func(r rune) rune {
		if c.letters == schema.UpperCase && 'a' <= r && r <= 'z' {
			return r - 'a' + 'A'
		}
		return r
	}, string(folded))
}

// compared returns the parts of the cells that compare with v as the operator says.
func (c keyColumn) compared(operator string, v value.Value) keyRanges {
	if v.IsNull() {
		return nil
	}
	from, to := pages.Range(c.Column, v)
	var sets []keyRanges
	for i, set := range []keyRanges{between(pages.Least(c.Column), from), between(from, to), between(to, nil)} {
		if value.Holds(operator, i-1) {
			sets = append(sets, set)
		}
	}
	return union(sets...)
}

// point is a value of a column, with its part of a key.
type point struct {
	part  []byte
	value value.Value
}

// points returns the values that meet terms whose extent is points, in order.
func (c keyColumn) points(terms []term) (all []point) {
	allowed := c.allOf(terms)
	for _, t := range terms {
		for i, leaf := range t.Leaves() {
			if leaf.Op != shape.In || leaf.Not {
				continue
			}
			for _, v := range t.constants[i].Values {
				if equal := c.compared("=", v); equal != nil && allowed.contains(equal[0]) {
					all = append(all, point{equal[0], v})
				}
			}
		}
	}
	slices.SortFunc(all, func(a, b point) int { return bytes.Compare(a.part, b.part) })
	return slices.CompactFunc(all, func(a, b point) bool { return bytes.Equal(a.part, b.part) })
}
