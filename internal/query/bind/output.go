package bind

import (
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// Output is the part of a query that runs in the client and is never sent.
type Output struct {
	Names, Types []string // as in a Description
	// exprs holds those of the select list, then those that only order the rows.
	exprs []expr
	// columns holds, for each of exprs, the column that it is, or one without traits.
	columns       []*schema.Column
	order         []sortKey
	distinct      bool
	offset, limit int // a negative limit is none
}

type sortKey struct {
	index                  int
	descending, nullsFirst bool
}

func (b *binder) output() (err error) {
	o := &b.query.Output
	aliases := map[string]int{}
	for _, item := range b.parsed.Items {
		if err := b.item(item); err != nil {
			return err
		}
		if alias := table.Fold(item.Alias); alias != "" && aliases[alias] == 0 {
			aliases[alias] = len(o.Names)
		}
	}
	o.Types = b.types()
	aggregated := b.aggregated
	b.aliases = aliases
	for _, by := range b.parsed.OrderBy {
		place, err := b.orderPlace(by.Expr)
		if err != nil {
			return err
		}
		if err := b.checkSortable(o.columns[place-1], by.Expr); err != nil {
			return err
		}
		o.order = append(o.order, sortKey{place - 1, by.Descending, by.NullsFirst})
	}
	if aggregated != b.aggregated {
		return b.errorf(b.aggregated, "an aggregate cannot order rows, since GROUP BY is not supported")
	}
	o.distinct = b.parsed.Distinct
	for i := 0; o.distinct && i < len(o.Names); i++ {
		if err := b.checkComparable(o.columns[i], b.parsed.Items[0].Span); err != nil {
			return err
		}
	}
	if o.limit, err = b.whole(b.parsed.Limit, -1); err != nil {
		return err
	}
	o.offset, err = b.whole(b.parsed.Offset, 0)
	return err
}

func (b *binder) item(item sql.Item) error {
	o := &b.query.Output
	if item.Expr == nil {
		for column, c := range b.schema.Shown() {
			if !c.NoReturn {
				o.Names = append(o.Names, c.Name)
				o.add(b.fetch(column, item.Span), &c)
			}
		}
		return nil
	}
	compute, err := b.expr(item.Expr)
	if err != nil {
		return err
	}
	name := item.Alias
	if bare, ok := item.Expr.(*sql.Name); ok && name == "" {
		column, _ := b.column(bare)
		name = b.schema.Columns[column].Name
	} else if name == "" {
		name = b.text[item.Start:item.End]
	}
	o.Names = append(o.Names, name)
	o.add(compute, b.columnOf(item.Expr))
	return nil
}

func (o *Output) add(compute expr, c *schema.Column) {
	o.exprs, o.columns = append(o.exprs, compute), append(o.columns, c)
}

// columnOf returns the column that an expression is, or else one without traits.
func (b *binder) columnOf(e sql.Expr) *schema.Column {
	if name, ok := e.(*sql.Name); ok {
		if column, err := b.column(name); err == nil {
			return &b.schema.Columns[column]
		}
	}
	return &schema.Column{}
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

// orderPlace returns the place, from 1, of an ORDER BY key among the exprs.
func (b *binder) orderPlace(e sql.Expr) (int, error) {
	o := &b.query.Output
	if name, ok := e.(*sql.Name); ok && name.Table == "" && b.aliases[table.Fold(name.Name)] > 0 {
		return b.aliases[table.Fold(name.Name)], nil
	}
	if number, ok := e.(*sql.Number); ok && !number.Real {
		if place := number.Value.Num().Int64(); place >= 1 && place <= int64(len(o.Names)) {
			return int(place), nil
		}
		return 0, b.errorf(e, "ORDER BY takes a column's number from 1 to %d", len(o.Names))
	}
	compute, err := b.expr(e)
	o.add(compute, b.columnOf(e))
	return len(o.exprs), err
}

func (b *binder) whole(e sql.Expr, absent int) (int, error) {
	if e == nil {
		return absent, nil
	}
	const refusal = "LIMIT and OFFSET take a whole number"
	v, err := b.constant(e, refusal)
	if err != nil {
		return 0, err
	}
	v = v.Numeric()
	if !v.IsNumber() || !v.Num.IsInt() || !v.Num.Num().IsInt64() {
		b.refuseConstant(b.errorf(e, refusal))
		return absent, nil
	}
	return int(max(-1, min(v.Num.Num().Int64(), 1<<30))), nil
}
