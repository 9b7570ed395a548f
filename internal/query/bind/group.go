package bind

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// Grouping is what a query wants to know of each group of its matches.
type Grouping struct {
	// Keys tell the groups apart. Without any there is one, even if no row matches.
	Keys []Public
	// Totals are the counts and sums, and summands what each adds up in a row.
	Totals   []shape.Total
	summands []*expr.Node
	// Sets are for the aggregates that no total gives.
	Sets []*Set
	// Distinct says that the groups are those of SELECT DISTINCT. inTurn says that they
	// come in the order of their first rows, and not in that of their keys.
	Distinct, inTurn bool
	// RowOrder is then the query's Order, as expressions of a row.
	RowOrder []SortKey

	// results are the columns -1, -2 and so on, which the Output reads.
	results []func(*group) (value.Value, error)
}

// Set is the values of an expression in a group.
type Set struct {
	// By is the expression, or the columns that it follows from where it has a secret.
	By []Public
	// Min and Max say that those are wanted, and All that every value is.
	Min, Max, All bool

	of *expr.Node
}

func (g *Grouping) nodes() []*expr.Node {
	nodes := slices.Clone(g.summands)
	for _, key := range g.Keys {
		nodes = append(nodes, key.Node)
	}
	for _, set := range g.Sets {
		nodes = append(nodes, set.of)
	}
	return nodes
}

// result returns an expression, typed as like is, for something that each group has.
func (g *Grouping) result(like *expr.Node, of func(*group) (value.Value, error)) *expr.Node {
	g.results = append(g.results, of)
	return like.As(-len(g.results))
}

// group binds GROUP BY and HAVING, and makes the terms read the results of a group.
func (b *binder) group(items, order []term) error {
	g := b.grouping
	var keys []term
	for _, e := range b.parsed.GroupBy {
		key, err := b.key(e, "GROUP BY", items, nil, scope{})
		if err != nil {
			return err
		}
		if slices.ContainsFunc(key.Columns(), func(column int) bool { return column < 0 }) {
			return b.errorf(e, "GROUP BY cannot take an aggregate")
		}
		if err := b.checkComparable(b.describe(key), e); err != nil {
			return err
		}
		keys = append(keys, key)
	}
	var having []term
	if b.parsed.Having != nil {
		var err error
		if having, err = b.terms(scope{aggregates: true}, b.parsed.Having); err != nil {
			return err
		}
	}
	if bare := b.readGroups(keys, items, order, having); bare != nil {
		column := bare.Columns()[slices.IndexFunc(bare.Columns(), func(column int) bool { return column >= 0 })]
		hint := "add it to GROUP BY, or put it in an aggregate such as min()"
		if len(keys) == 0 && len(g.Sets) > 0 {
			hint = "for the row with the greatest value, write ORDER BY ... DESC LIMIT 1"
		}
		return b.errorf(bare.at, "column %q stands beside an aggregate or GROUP BY, and may differ within a group", b.schema.Columns[column].Name).
			WithHint("%s", hint)
	}
	if having != nil {
		b.query.having = having[0].Node
	}
	b.query.Top, b.query.Partial = false, false
	return nil
}

// groupDistinct makes groups of SELECT DISTINCT, unless it is ordered by other columns.
// The order of first rows is the table's own only if all rows match, and is not shown
// of a two-sided table.
func (b *binder) groupDistinct(items, order []term) {
	keys := slices.DeleteFunc(slices.Clone(items), func(t term) bool { return !t.varies })
	if len(keys) == 0 {
		keys = []term{zero}
	}
	b.grouping.Distinct, b.grouping.inTurn = true, !b.query.Filtered && !b.schema.TwoSided
	for i, by := range b.parsed.OrderBy {
		b.grouping.RowOrder = append(b.grouping.RowOrder, SortKey{b.public(order[i], nil), by.Descending, !by.NullsFirst})
	}
	if b.readGroups(keys, items, order) != nil {
		b.query.Top, b.query.Partial = false, false
	}
}

// readGroups sets the query's Grouping, and rewrites lists of terms to read its keys. If
// a term reads any other column, it returns that term and changes nothing.
func (b *binder) readGroups(keys []term, lists ...[]term) (bare *term) {
	g := b.grouping
	results := make([]*expr.Node, len(keys))
	for i, key := range keys {
		results[i] = g.result(key.Node, func(of *group) (value.Value, error) { return of.keys[i], nil })
		g.Keys = append(g.Keys, b.public(key, nil))
	}
	rewritten := func(t term) *expr.Node {
		return t.Replace(func(n *expr.Node) *expr.Node {
			for i, key := range keys {
				if key.varies && key.Equal(n) {
					return results[i]
				}
			}
			for i, key := range keys { // GROUP BY name COLLATE NOCASE gives a name
				if strings.HasPrefix(key.Op, "collate ") && key.Args[0].Equal(n) {
					return n.As(results[i].Column)
				}
			}
			return nil
		})
	}
	for _, t := range slices.Concat(lists...) {
		if slices.ContainsFunc(rewritten(t).Columns(), func(column int) bool { return column >= 0 }) {
			return &t
		}
	}
	for _, list := range lists {
		for i := range list {
			list[i].Node = rewritten(list[i])
		}
	}
	b.query.Grouping = g
	return nil
}
