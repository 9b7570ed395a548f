package bind

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// Output is the part of a query that runs in the client and is never sent.
type Output struct {
	Names []string
	// exprs holds those of the select list, then those that only order the rows.
	exprs         []expr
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
	aggregated := b.aggregated
	b.aliases = aliases
	for _, by := range b.parsed.OrderBy {
		place, err := b.orderPlace(by.Expr)
		if err != nil {
			return err
		}
		o.order = append(o.order, sortKey{place - 1, by.Descending, by.NullsFirst})
	}
	if aggregated != b.aggregated {
		return b.errorf(b.aggregated, "an aggregate cannot order rows, since GROUP BY is not supported")
	}
	o.distinct = b.parsed.Distinct
	if o.limit, err = b.whole(b.parsed.Limit, -1); err != nil {
		return err
	}
	o.offset, err = b.whole(b.parsed.Offset, 0)
	return err
}

func (b *binder) item(item sql.Item) error {
	o := &b.query.Output
	if item.Expr == nil {
		for column, c := range b.schema.Columns {
			if !c.NoReturn {
				o.Names, o.exprs = append(o.Names, c.Name), append(o.exprs, b.fetch(column, item.Span))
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
	o.Names, o.exprs = append(o.Names, name), append(o.exprs, compute)
	return nil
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
	o.exprs = append(o.exprs, compute)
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
		return 0, b.errorf(e, refusal)
	}
	return int(max(-1, min(v.Num.Num().Int64(), 1<<30))), nil
}

// Apply turns fetched rows into the result. With unplaced, their order means
// nothing, so they are sorted by value first.
func (o *Output) Apply(fetched [][]value.Value, unplaced bool) ([][]value.Value, error) {
	rows := make([][]value.Value, len(fetched))
	for i, cells := range fetched {
		for _, compute := range o.exprs {
			v, err := compute(cells)
			if err != nil {
				return nil, fault.As(fault.ErrQuery, err)
			}
			rows[i] = append(rows[i], v)
		}
	}
	if unplaced {
		slices.SortFunc(rows, func(a, b []value.Value) int { return slices.CompareFunc(a, b, value.Compare) })
	}
	if o.distinct {
		seen := map[string]bool{}
		rows = slices.DeleteFunc(rows, func(row []value.Value) bool {
			key := identity(row[:len(o.Names)])
			repeated := seen[key]
			seen[key] = true
			return repeated
		})
	}
	slices.SortStableFunc(rows, o.compare)
	rows = rows[min(max(o.offset, 0), len(rows)):]
	if o.limit >= 0 {
		rows = rows[:min(o.limit, len(rows))]
	}
	for i := range rows {
		rows[i] = rows[i][:len(o.Names)]
	}
	return rows, nil
}

func identity(row []value.Value) string {
	var key strings.Builder
	for _, v := range row {
		fmt.Fprintf(&key, "%t%v%q", v.IsNull(), v.Num, v.Text)
	}
	return key.String()
}

func (o *Output) compare(a, b []value.Value) int {
	for _, key := range o.order {
		x, y := a[key.index], b[key.index]
		order, reversed := value.Compare(x, y), key.descending
		if x.IsNull() || y.IsNull() {
			reversed = !key.nullsFirst
		}
		if reversed {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return 0
}
