package bind

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/query/sql"
)

// Public is an expression that a scan would have the server compute.
type Public struct {
	*expr.Node
	// Refusal is not nil if it holds a constant that the server may not see. It is then
	// only for the client to evaluate, on rows that it has fetched.
	Refusal error
}

// Trees returns the expressions as they travel. Nothing else lets one leave the client.
func Trees(all ...Public) (trees []expr.Tree, err error) {
	for _, p := range all {
		if p.Refusal != nil {
			return nil, p.Refusal
		}
		trees = append(trees, p.Tree())
	}
	return trees, nil
}

// public gives the refusal a rewriting of the condition that t stands in, if any.
func (b *binder) public(t term, within sql.Expr) Public {
	if t.secret == nil {
		return Public{Node: t.Node}
	}
	hint := fmt.Sprintf("write public(%s) to let the server see it", b.source(t.secret))
	if rewritten := b.rewrite(within); rewritten != "" {
		hint = fmt.Sprintf("write %s, which keeps it secret, or %s", rewritten, hint)
	}
	refusal := b.errorf(t.secret, "the server would have to compute with this constant, and so would see it").WithHint("%s", hint)
	return Public{t.Node, fault.As(fault.ErrQuery, refusal)}
}

func (t term) isColumn() bool { return t.Op == expr.ColumnOp && t.Column >= 0 }

// computed returns the column that holds a term's values: its own, that of an index,
// or a new one. Which it is must not depend on a secret.
func (b *binder) computed(t term) int {
	if t.isColumn() {
		return t.Column
	}
	if column := b.schema.FindComputed(t.Node); column >= 0 && t.secret == nil && !b.hidden[column] {
		return column
	}
	c := b.schema.Computing(t.Node)
	c.Name = b.spell(t)
	b.hidden[len(b.schema.Columns)] = t.secret != nil
	b.schema = b.schema.With(c)
	b.query.Computed = append(b.query.Computed, b.public(t, cmp.Or(b.leafAt, t.at)))
	return len(b.schema.Columns) - 1
}

// keys returns the column that a condition on a term reads.
func (b *binder) keys(t term) int {
	if t.isColumn() {
		return b.schema.StandIn(t.Column, table.Key)
	}
	t.Node = t.Key()
	return b.computed(t)
}

// spell names a term, with ? for its constants if any is secret.
func (b *binder) spell(t term) string {
	return t.Replace(func(n *expr.Node) *expr.Node {
		if n.Op == expr.ConstantOp && t.secret != nil {
			return n.As(-1)
		}
		return nil
	}).Spell(b.schema.SQL)
}

// describe returns the column that a term is, or else one that compares as it does.
func (b *binder) describe(t term) *schema.Column {
	if t.isColumn() {
		return &b.schema.Columns[t.Column]
	}
	typing := t.KeyTyping()
	c := &schema.Column{Kind: typing.Kind, Content: schema.Content{Traits: typing.Traits}}
	if t.varies && t.Op != expr.ColumnOp {
		c.Name = b.spell(t)
	} else if t.at != nil && t.varies {
		c.Name = b.source(t.at)
	}
	if t.Type != 0 && t.Type.Only(expr.Number) && c.Kind == table.Text && !c.Numbers {
		c.Kind = table.Decimal
	}
	return c
}

// IndexKey reads the definition of an index that has expressions. For each part it
// returns what a condition on the same expression reads. All its constants are public.
func IndexKey(t *schema.Schema, definition string) ([]*expr.Node, error) {
	s, err := Parse("SELECT "+definition, nil)
	if err != nil {
		return nil, err
	}
	b := s.binder(t)
	if last := s.parsed.Items[len(s.parsed.Items)-1]; last.End < len(strings.TrimSpace(s.text)) || s.parsed.Distinct {
		return nil, b.errorf(last, "an index takes columns and expressions, with commas between")
	}
	var key []*expr.Node
	for _, item := range s.parsed.Items {
		if item.Expr == nil {
			return nil, b.errorf(item, "an index takes columns and expressions, with commas between")
		}
		part, err := b.term(item.Expr, scope{public: true})
		if err != nil {
			return nil, err
		}
		if !part.varies {
			return nil, b.errorf(item, "this reads no column")
		}
		part = b.simplest(part)
		if !part.isColumn() {
			part.Node = part.Key()
		}
		key = append(key, part.Node)
	}
	return key, nil
}
