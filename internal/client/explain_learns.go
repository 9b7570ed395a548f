package client

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/protocol/shape"
)

// learns says what a scan shows. It reads only the shapes that would be sent.
func (e *explanation) learns(p *Prepared) {
	t, rounds := p.Schema, p.rounds()
	e.heading("The server learns")
	e.line("table", "%s", t.Name)
	e.line("condition", "%s", p.Shape.Where.Spell(t))
	for i, r := range rounds {
		if len(rounds) > 1 {
			e.line("", "in round %d:", i+1)
		}
		if v := r.Table.view; v != nil && (i == 0 || v != rounds[i-1].Table.view) {
			e.view(t, v)
		}
		e.asked(r)
	}
	for _, v := range p.views {
		if !slices.ContainsFunc(rounds, func(r *Prepared) bool { return r.Table.view == v }) {
			e.line("", "in choosing the plan:")
			e.view(t, v)
		}
	}
	e.line("constants", "%s", cmp.Or(strings.Join(unique(p.publicConstants()), ", "), "none"))
	if p.views != nil {
		e.line("", "explain has sent the expressions above, to learn the widths of their values")
	}
	e.heading("The server does not learn")
	e.line("constants", "any others: their values, their lengths beyond the sizes above, or whether they occur")
	e.line("matches", "which rows match, or how many%s", map[bool]string{true: ", in all or in any group"}[p.Grouping != nil && len(p.Grouping.Keys) > 0])
	e.line("the rest", "%s, which the client works out", p.rest())
	if t.Encrypted != nil {
		e.line("the data", "the table is encrypted")
	}
	if t.TwoSided {
		e.heading("The client learns")
		e.line("two-sided", "the matching rows, without their places, and the table's public shape")
		if p.views != nil {
			e.line("", "the same shape of each expression above, and no group that has no match")
		}
	}
}

func unique(all []string) (each []string) {
	for _, s := range all {
		if !slices.Contains(each, s) {
			each = append(each, s)
		}
	}
	return each
}

// rest names the clauses that stay in the client.
func (p *Prepared) rest() string {
	if p.Top && p.surveys != nil {
		return "the numbers of LIMIT and OFFSET, and other expressions"
	}
	return "other expressions, HAVING, ORDER BY, LIMIT and DISTINCT"
}

func (e *explanation) view(t *schema.Schema, v *viewed) {
	list := func(label string, nodes []*expr.Node, after string) {
		var all []string
		for _, n := range nodes {
			all = append(all, n.Spell(t.SQL))
		}
		if all != nil {
			e.line(label, "%s%s", strings.Join(all, ", "), after)
		}
	}
	list("computes", v.compiled.Columns, "")
	groups := ""
	if count := len(v.outline.Groups.Bins); count > 0 {
		groups = "; the table has " + humanize.Comma(int64(count))
	}
	list("groups by", v.compiled.Groups, groups)
	list("distinct", v.compiled.Distinct, "")
	var order []string
	for _, key := range v.compiled.Order {
		text := key.Spell(t.SQL) + map[bool]string{true: " DESC"}[key.Descending]
		if key.Descending != key.NullsLast {
			text += map[bool]string{false: " NULLS FIRST", true: " NULLS LAST"}[key.NullsLast]
		}
		order = append(order, text)
	}
	if v.Height > 0 {
		e.line("order", "%s", cmp.Or(strings.Join(unique(order), ", "), "the table's own"))
	}
}

func (e *explanation) asked(r *Prepared) {
	t, q := r.Table.Schema, &r.Shape
	if q.Aggregate() {
		asked := []string{"count of rows"}
		for _, total := range q.Totals {
			asked = append(asked, map[bool]string{false: "count", true: "count and sum"}[total.Sum]+" of "+total.Of.Spell(t))
		}
		e.line("totals", "%s", strings.Join(asked, ", "))
		return
	}
	columns, binned := q.Columns, ""
	if t.Bins.Classes > 0 {
		columns, binned = columns[:len(columns)-1], ", from secret places in that order"
	}
	var asked []string
	for _, column := range columns {
		asked = append(asked, t.SQL(column))
	}
	e.line("columns", "%s", strings.Join(asked, ", "))
	e.line("bound", "at most %d rows are wanted%s", q.MaxRows, binned)
}

// publicConstants lists every constant in the views and the rounds' shapes.
func (p *Prepared) publicConstants() (all []string) {
	for _, v := range p.views {
		for _, n := range v.compiled.All() {
			n.Walk(func(part *expr.Node) {
				if part.Op == expr.ConstantOp && !part.Value.IsNull() {
					all = append(all, expr.Literal(part.Value))
				}
			})
		}
	}
	var visit func(f shape.Formula)
	visit = func(f shape.Formula) {
		if f.Number != nil {
			all = append(all, f.Spell(p.Schema))
		}
		for _, operand := range f.Operands {
			visit(operand)
		}
	}
	for _, r := range p.rounds() {
		for _, total := range r.Shape.Totals {
			visit(total.Of)
		}
	}
	return all
}
