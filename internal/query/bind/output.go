package bind

import (
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// Output is the part of a query that runs in the client. Its expressions read the
// columns of a row, or with a Grouping the results of a group.
type Output struct {
	Names, Types []string // as in a Description
	// Order is sent only for [Query.Top].
	Order []SortKey
	// Offset and Limit are secret. A negative Limit is none.
	Offset, Limit int

	items    []*expr.Node
	having   *expr.Node // or nil
	distinct bool
}

// SortKey is a key of ORDER BY.
type SortKey struct {
	Public
	Descending, NullsLast bool
}

func (o *Output) nodes() []*expr.Node {
	nodes := slices.Clone(o.items)
	for _, key := range o.Order {
		nodes = append(nodes, key.Node)
	}
	return nodes
}

func (b *binder) output() (err error) {
	o := &b.query.Output
	items, aliases, err := b.selectList()
	if err != nil {
		return err
	}
	o.Types = b.types()
	aggregated := b.aggregated != nil || b.parsed.GroupBy != nil
	order, err := b.orderBy(items, aliases)
	if err != nil {
		return err
	}
	if !aggregated && b.aggregated != nil {
		return b.errorf(b.aggregated, "an aggregate cannot order rows that are not grouped").WithHint("add GROUP BY")
	}
	if !aggregated && b.parsed.Having != nil {
		return b.errorf(b.parsed.Having, "HAVING needs GROUP BY or an aggregate").WithHint("put the condition in WHERE")
	}
	o.distinct = b.parsed.Distinct
	for i := 0; o.distinct && i < len(items); i++ {
		if err := b.checkComparable(b.describe(items[i]), items[i].at); err != nil {
			return err
		}
	}
	if aggregated {
		err = b.group(items, order)
	} else if o.distinct && b.query.Top {
		b.groupDistinct(items, order)
	}
	if err != nil {
		return err
	}
	for _, item := range items {
		o.items = append(o.items, item.Node)
	}
	for i, by := range b.parsed.OrderBy {
		o.Order = append(o.Order, SortKey{b.public(order[i], nil), by.Descending, !by.NullsFirst})
	}
	if o.Limit, err = b.count(b.parsed.Limit, -1); err != nil {
		return err
	}
	o.Offset, err = b.count(b.parsed.Offset, 0)
	o.Offset = max(o.Offset, 0)
	return err
}

// selectList names the result's columns. It returns their terms, and the place of each alias.
func (b *binder) selectList() (items []term, aliases map[string]int, err error) {
	o, aliases := &b.query.Output, map[string]int{}
	for _, item := range b.parsed.Items {
		if item.Expr == nil {
			for column, c := range b.schema.Shown() {
				if !c.NoReturn {
					o.Names, items = append(o.Names, c.Name), append(items, b.columnTerm(column, item.Span))
				}
			}
			continue
		}
		t, err := b.term(item.Expr, scope{aggregates: true, aliased: true})
		if err != nil {
			return nil, nil, err
		}
		name := item.Alias
		if _, taken := aliases[table.Fold(name)]; name != "" && !taken {
			aliases[table.Fold(name)] = len(items)
		}
		if _, bare := item.Expr.(*sql.Name); bare && name == "" {
			name = b.schema.Columns[t.Column].Name
		} else if name == "" {
			name = b.source(item)
		}
		o.Names, items = append(o.Names, name), append(items, t)
	}
	return items, aliases, nil
}

func (b *binder) orderBy(items []term, aliases map[string]int) (order []term, err error) {
	for _, by := range b.parsed.OrderBy {
		t, err := b.key(by.Expr, "ORDER BY", items, aliases, scope{aggregates: true})
		if err != nil {
			return nil, err
		}
		if err := b.checkSortable(b.describe(t), by.Expr); err != nil {
			return nil, err
		}
		order = append(order, t)
	}
	return order, nil
}

// key binds one of ORDER BY or GROUP BY, which may name an item by its number or alias.
func (b *binder) key(e sql.Expr, clause string, items []term, aliases map[string]int, in scope) (term, error) {
	switch e := e.(type) {
	case *sql.Call:
		if strings.HasPrefix(e.Func, "collate ") {
			t, err := b.key(e.Args[0], clause, items, aliases, in)
			return b.apply(e, err, e.Func, t)
		}
	case *sql.Name:
		if place, ok := aliases[table.Fold(e.Name)]; ok && e.Table == "" {
			return items[place], nil
		}
	case *sql.Number:
		if place := e.Value.Num().Int64(); !e.Real && place >= 1 && place <= int64(len(items)) {
			return items[place-1], nil
		} else if !e.Real {
			return term{}, b.errorf(e, "%s takes a column's number from 1 to %d", clause, len(items))
		}
	}
	return b.term(e, in)
}

// checkSortable is checkComparable for a key of ORDER BY.
func (b *binder) checkSortable(c *schema.Column, at sql.Expr) error {
	switch {
	case c.Like == table.LikeNumbers:
		b.note(c, "ORDER BY puts the cells that are not plain numbers last, in the order of their text")
	case c.Like == table.LikeDates && c.Unsorted:
		b.note(c, "ORDER BY sorts it as text and not as dates"+obstacle(c))
	}
	return b.checkComparable(c, at)
}

// count evaluates LIMIT or OFFSET.
func (b *binder) count(e sql.Expr, absent int) (int, error) {
	if e == nil {
		return absent, nil
	}
	t, err := b.term(e, scope{})
	if err != nil {
		return 0, err
	}
	refusal := b.errorf(e, "LIMIT and OFFSET take a whole number")
	if t.varies {
		return 0, refusal
	}
	v := b.value(t).Numeric()
	if !v.IsNumber() || !v.Num.IsInt() || !v.Num.Num().IsInt64() {
		b.refuseConstant(refusal)
		return absent, nil
	}
	return int(max(-1, min(v.Num.Num().Int64(), 1<<29))), nil
}
