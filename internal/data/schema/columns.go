package schema

import (
	"slices"

	"github.com/gopdq/gopdq/internal/data/table"
	"github.com/gopdq/gopdq/internal/data/value"
)

// Find returns the index of the column of that name, in any letter case, or -1.
func (s *Schema) Find(name string) int {
	for i := range s.Columns {
		if table.Fold(s.Columns[i].Name) == table.Fold(name) && s.Columns[i].Role != table.Computed {
			return i
		}
	}
	return -1
}

// Names returns the names that a query may use.
func (s *Schema) Names() (names []string) {
	for i := range s.Columns {
		if !s.Columns[i].Role.Derived() {
			names = append(names, s.Columns[i].Name)
		}
	}
	return names
}

// Shown returns the columns that make up *, which stand first.
func (s *Schema) Shown() []Column {
	if i := slices.IndexFunc(s.Columns, func(c Column) bool { return c.Role != table.Shown }); i >= 0 {
		return s.Columns[:i]
	}
	return s.Columns
}

// StandIn returns the column that has this role for another, or else that other.
func (s *Schema) StandIn(column int, role table.Role) int {
	for i := column + 1; i < len(s.Columns); i++ {
		if s.Columns[i].Role == role && s.Columns[i].Name == s.Columns[column].Name {
			return i
		}
	}
	return column
}

// Origin returns the column that a Key or an Operand stands in for, and any other itself.
func (s *Schema) Origin(column int) int {
	if role := s.Columns[column].Role; role == table.Key || role == table.Operand {
		return s.Find(s.Columns[column].Name)
	}
	return column
}

// WithKeys extends a row, given by its stored cells, to the Key columns, which are
// never returned. A condition can be tested on the result.
func (s *Schema) WithKeys(cell func(column int) value.Value) func(column int) value.Value {
	return func(column int) value.Value {
		if s.Columns[column].Role != table.Key {
			return cell(column)
		}
		origin := s.Origin(column)
		traits := s.Columns[origin].Traits
		return cell(origin).Declared(traits).Key(traits)
	}
}

// Typing returns what decides how the column's cells compare.
func (c *Column) Typing() value.Typing { return value.Typing{Kind: c.Kind, Traits: c.Traits} }
