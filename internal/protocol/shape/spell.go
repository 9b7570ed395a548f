package shape

import (
	"fmt"
	"strings"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

// Spell returns the condition as the server sees it, with ? for what is hidden.
func (c *Condition) Spell(t *schema.Schema) string {
	not := ""
	if c.Not {
		not = " NOT"
	}
	switch c.Op {
	case And, Or:
		terms := make([]string, len(c.Terms))
		for i, term := range c.Terms {
			terms[i] = term.Spell(t)
			if term.Terms != nil {
				terms[i] = "(" + terms[i] + ")"
			}
		}
		return strings.Join(terms, " "+strings.ToUpper(string(c.Op))+" ")
	case Fixed:
		return "all rows or none"
	case Null:
		return t.SQL(c.Column) + " IS [NOT] NULL"
	case Order:
		return t.SQL(c.Column) + " [<, <=, > or >=] ?"
	case Between:
		return t.SQL(c.Column) + " [NOT] BETWEEN ? AND ?"
	case Columns:
		return t.SQL(c.Column) + " [any comparison] " + t.SQL(c.Other)
	case Like:
		parts := make([]string, len(c.Parts))
		for i, size := range c.Parts {
			if size > 0 {
				parts[i] = fmt.Sprintf("[up to %d characters]", size)
			}
		}
		return t.SQL(c.Column) + not + " LIKE '" + strings.Join(parts, "%") + "'"
	}
	if c.Size > 1 {
		return fmt.Sprintf("%s%s IN ([up to %d values])", t.SQL(c.Column), not, c.Size)
	}
	if c.Not {
		return t.SQL(c.Column) + " <> ?"
	}
	return t.SQL(c.Column) + " = ?"
}

// Spell returns the formula as SQL.
func (f Formula) Spell(t *schema.Schema) string {
	switch {
	case f.IsColumn():
		return t.SQL(f.Column)
	case f.Number != nil:
		return table.Spell(table.Decimal, f.Scale, f.Number)
	}
	return "(" + f.Operands[0].Spell(t) + " " + f.Operator + " " + f.Operands[1].Spell(t) + ")"
}
