package shape

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
	"github.com/gopdq/gopdq/internal/he"
)

// MaxGroups bounds the groups of a query, at 4,096: one for each number in a packet.
func MaxGroups() int { return 1 << he.AnswerLogN() }

// MaxCells bounds those of a view, which may split a query's by the values that min, max
// or DISTINCT read.
func MaxCells() int { return 16 * MaxGroups() }

// maxExpressions bounds each of a view's lists.
const maxExpressions = MaxConditions + MaxTotals

// View is a table as a server makes it for a query, from public expressions alone:
// with more columns, and perhaps with its rows arranged in schema.Bins.
type View struct {
	// Columns are computed, and numbered on from the table's.
	Columns []expr.Tree `json:"columns,omitempty"`
	// Groups keeps rows with other values in other bins, if there are at most MaxGroups.
	Groups    []expr.Tree `json:"groups,omitempty"`
	MaxGroups int         `json:"max_groups,omitempty"`
	// Distinct leaves out each row that agrees in these with an earlier one.
	Distinct []expr.Tree `json:"distinct,omitempty"`
	// Order sorts the rows of each group. Ties stay in the table's order.
	Order []SortKey `json:"order,omitempty"`
	// Height, if not 0, is the number of rows in a bin. Otherwise the server chooses it.
	Height int `json:"height,omitempty"`
}

// SortKey is a key of a View's Order.
type SortKey struct {
	By         expr.Tree `json:"by"`
	Descending bool      `json:"descending,omitempty"`
	NullsLast  bool      `json:"nulls_last,omitempty"`
}

// Arranged reports whether the view puts rows in bins.
func (v *View) Arranged() bool { return len(v.Groups) > 0 || v.Height > 0 }

// Compiled is a View's expressions, checked.
type Compiled struct {
	Columns, Groups, Distinct []*expr.Node
	Order                     []expr.Order
}

// All lists the expressions.
func (c *Compiled) All() []*expr.Node {
	all := slices.Concat(c.Columns, c.Groups, c.Distinct)
	for _, key := range c.Order {
		all = append(all, key.Node)
	}
	return all
}

// Compile reports whether the table has such a view. Both parties call it.
func (v *View) Compile(t *schema.Schema) (*Compiled, error) {
	sorted := len(v.Order)+len(v.Distinct) > 0
	switch {
	case t.IndexOnly:
		return nil, indexOnly(t)
	case t.TwoSided && (sorted || v.Height != 0):
		return nil, refuse("a two-sided table does not put its rows in order")
	case max(len(v.Columns), len(v.Groups), len(v.Distinct), len(v.Order)) > maxExpressions:
		return nil, refuse("the query groups or orders by more than %d expressions", maxExpressions)
	case v.Height < 0 || v.Height > MaxRows || v.MaxGroups < 0 || v.MaxGroups > MaxCells(),
		sorted && v.Height == 0, v.Arranged() && t.Rows == 0:
		return nil, refuse("the rows cannot be arranged as the query asks")
	}
	var err error
	typings := t.Typings()
	compile := func(shown bool, trees ...expr.Tree) []*expr.Node {
		nodes := make([]*expr.Node, len(trees))
		for i := 0; i < len(trees) && err == nil; i++ {
			nodes[i], err = compileTree(t, trees[i], typings, shown)
		}
		return nodes
	}
	c := &Compiled{Columns: compile(false, v.Columns...), Groups: compile(true, v.Groups...), Distinct: compile(true, v.Distinct...)}
	for _, key := range v.Order {
		c.Order = append(c.Order, expr.Order{Node: compile(true, key.By)[0], Descending: key.Descending, NullsLast: key.NullsLast})
	}
	if err != nil || t.Views {
		return c, err
	}
	what := "the order of rows"
	if all := c.All(); len(all) > 0 {
		what = all[0].Spell(t.SQL)
	}
	if t.Encrypted != nil {
		return nil, refuse("an encrypted table cannot compute %s\nhint: add the result to the table as a column, and encrypt it again", what)
	}
	return nil, refuse("the server cannot compute %s\nhint: it is older than this client; upgrade it", what)
}

// Reads lists the columns that a valid shape reads, some of them perhaps twice.
func (s *Shape) Reads() []int {
	columns := slices.Clone(s.Columns)
	for _, leaf := range s.Where.Leaves() {
		if leaf.Op != Fixed {
			columns = append(columns, leaf.Column)
		}
		if leaf.Op == Columns {
			columns = append(columns, leaf.Other)
		}
	}
	for _, total := range s.Totals {
		columns = total.Of.appendColumns(columns)
	}
	return columns
}

func (f Formula) appendColumns(columns []int) []int {
	if f.IsColumn() {
		return append(columns, f.Column)
	}
	for _, operand := range f.Operands {
		columns = operand.appendColumns(columns)
	}
	return columns
}

// compileTree takes an expression whose values the client is shown, or else one for a
// column, which the owner must allow to be searched or returned.
func compileTree(t *schema.Schema, tree expr.Tree, typings []value.Typing, shown bool) (*expr.Node, error) {
	n, err := tree.Compile(typings)
	if err != nil {
		return nil, refuse("%w", err)
	}
	if !shown && !n.Type.Only(expr.Number) && n.Type != expr.Text {
		return nil, refuse("a computed column holds only numbers or only text")
	}
	c := t.Computing(n)
	for _, column := range n.Columns() {
		if t.Columns[column].Role == table.Key {
			return nil, refuse("an expression reads a column that stands in for another")
		}
		if err := returnable(t, column); err != nil && (shown || c.NoSearch) {
			return nil, err
		}
	}
	return n, nil
}
