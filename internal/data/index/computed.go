package index

import (
	"context"
	"slices"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/schema"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/view"
	"github.com/gopdq/gopdq/internal/query/bind"
)

// AddComputed adds to a table and its schema a column for each expression that the
// definitions of indexes hold. Conditions on the same expression then read that column.
func AddComputed(ctx context.Context, s *schema.Schema, t *table.Table, definitions []string) error {
	for _, definition := range definitions {
		if key, _ := Resolve(s, definition); key != nil {
			continue
		}
		parts, _ := bind.IndexKey(s, definition) // it may be for another table
		for _, n := range parts {
			if n.Op == expr.ColumnOp || s.FindComputed(n) >= 0 {
				continue
			}
			described, column, err := view.Compute(ctx, s, t, n)
			if err != nil {
				return fault.Usage("--index %q: %v", definition, err)
			}
			s.Columns, t.Columns = append(s.Columns, described), append(slices.Clip(t.Columns), column)
		}
	}
	return nil
}

// resolveExpressions is Resolve for a definition that is no list of names.
func resolveExpressions(s *schema.Schema, definition string) (key []int, err error) {
	parts, _ := bind.IndexKey(s, definition) // ErrNoColumn says why, if no table has it
	for _, n := range parts {
		column := s.FindComputed(n)
		switch {
		case n.Op == expr.ColumnOp:
			column = s.StandIn(n.Column, table.Key)
		case column < 0 && s.Encrypted != nil:
			return nil, fault.Usage("an encrypted table cannot have an index on an expression\nhint: add %s to the table as a column", n.Spell(s.SQL))
		case column < 0:
			return nil, nil
		}
		if slices.Contains(key, column) || len(key) == schema.MaxKeyColumns {
			return nil, fault.Usage("--index %q has a part twice, or more than %d", definition, schema.MaxKeyColumns)
		}
		key = append(key, column)
	}
	return key, nil
}
