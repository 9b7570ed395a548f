package shape

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
)

var plainName = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

// Name returns a column's name as it would stand in a query.
func Name(t *schema.Schema, column int) string {
	if name := t.Columns[column].Name; !plainName.MatchString(name) {
		return strconv.Quote(name)
	}
	return t.Columns[column].Name
}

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
		return Name(t, c.Column) + " IS [NOT] NULL"
	case Order:
		return Name(t, c.Column) + " [<, <=, > or >=] ?"
	case Between:
		return Name(t, c.Column) + " [NOT] BETWEEN ? AND ?"
	case Columns:
		return Name(t, c.Column) + " [any comparison] " + Name(t, c.Other)
	case Like:
		parts := make([]string, len(c.Parts))
		for i, size := range c.Parts {
			if size > 0 {
				parts[i] = fmt.Sprintf("[up to %d characters]", size)
			}
		}
		return Name(t, c.Column) + not + " LIKE '" + strings.Join(parts, "%") + "'"
	}
	if c.Size > 1 {
		return fmt.Sprintf("%s%s IN ([up to %d values])", Name(t, c.Column), not, c.Size)
	}
	if c.Not {
		return Name(t, c.Column) + " <> ?"
	}
	return Name(t, c.Column) + " = ?"
}

// Spell returns the formula as SQL.
func (f Formula) Spell(t *schema.Schema) string {
	switch {
	case f.IsColumn():
		return Name(t, f.Column)
	case f.Number != nil:
		return table.Spell(table.Decimal, f.Scale, f.Number)
	}
	return "(" + f.Operands[0].Spell(t) + " " + f.Operator + " " + f.Operands[1].Spell(t) + ")"
}
