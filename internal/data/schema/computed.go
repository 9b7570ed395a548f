package schema

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/gopdq/gopdq/internal/base/fault"
	"github.com/gopdq/gopdq/internal/data/expr"
	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

var plainName = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

// SQL returns a column's name as it would stand in a query, or ? for a negative number.
func (s *Schema) SQL(column int) string {
	if column < 0 {
		return "?"
	}
	c := &s.Columns[column]
	if c.Role != table.Computed && !plainName.MatchString(c.Name) {
		return strconv.Quote(c.Name)
	}
	return c.Name
}

// Node returns the expression that is a column.
func (s *Schema) Node(column int) *expr.Node { return expr.Column(column, s.Columns[column].Typing()) }

// Typings returns those of the columns that an expression may read.
func (s *Schema) Typings() (all []value.Typing) {
	for i := range s.Columns {
		if s.Columns[i].Role == table.Computed {
			break
		}
		all = append(all, s.Columns[i].Typing())
	}
	return all
}

func (s *Schema) compileColumns() {
	typings := s.Typings()
	for i := range s.Columns {
		if c := &s.Columns[i]; c.Role == table.Computed && c.Expr != nil {
			c.Node, _ = c.Expr.Compile(typings) // a later server may know more functions
		}
	}
}

// Computing returns what is known of a Computed column before any row is read. The
// owner allows of it what it allows of every column that it reads.
func (s *Schema) Computing(n *expr.Node) Column {
	c := Column{Name: n.Spell(s.SQL), Kind: table.Decimal, Nullable: true, Content: Content{Role: table.Computed, Expr: new(n.Tree()), Node: n}}
	if !n.Type.Only(expr.Number) {
		c.Kind = table.Text
	}
	for _, column := range n.Columns() {
		c.NoSearch = c.NoSearch || s.Columns[column].NoSearch
		c.NoReturn = c.NoReturn || s.Columns[column].NoReturn
	}
	return c
}

// FindComputed returns the column that holds an expression, or -1.
func (s *Schema) FindComputed(n *expr.Node) int {
	return slices.IndexFunc(s.Columns, func(c Column) bool { return c.Node != nil && c.Node.Equal(n) })
}

// Compute fills in the Computed columns of a row, from its other cells.
func (s *Schema) Compute(cells []value.Value) (err error) {
	for i := range s.Columns {
		if c := &s.Columns[i]; c.Node != nil && !c.NoReturn {
			if cells[i], err = c.Node.Eval(func(column int) value.Value { return cells[column] }); err != nil {
				return fault.As(fault.ErrQuery, err)
			}
		}
	}
	return nil
}

// With returns a schema that has more columns.
func (s *Schema) With(columns ...Column) *Schema {
	longer := *s
	longer.Columns = slices.Concat(s.Columns, columns)
	return &longer
}
